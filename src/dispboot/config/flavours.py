"""What the key `flavours` changes in a study: its default method, and the keys that it refuses."""

from typing import Any

from dispboot.config.schema import Dispersion, Dual, StudyEntry
from dispboot.errors import require
from dispboot.methods import PROBLEM_TYPES
from dispboot.methods.dispersive.problem import DispersiveProblem

_NO_ESTIMATE = "with flavours there are inner and outer bounds, but no estimate"


def with_flavours(entry: StudyEntry) -> StudyEntry:
    """Return the entry with the method that serves its flavours, or refuse what none does.

    A study that names no method has inner bounds with outer ones beside them. Its keys `inner` and
    `dual` mean what they do beside an estimate.
    """
    if entry.flavours == [1]:
        return entry
    require(not entry.particles, "particles", "bound states are not served together with flavours")
    given = entry.dispersion
    cause = "fractional orders are not served together with flavours"
    require(not (given.order or given.splits or given.r), "dispersion", cause)
    cause = f"{_NO_ESTIMATE} whose dispersion relation could be set"
    require(given == Dispersion(), "dispersion", cause)
    if "method" in entry.model_fields_set:
        cause = f"{_NO_ESTIMATE}: leave out the method, or use inner or dual"
        require(PROBLEM_TYPES[entry.method].serves_flavours, "method", cause)
        return entry
    for sized in (entry.truncation or {}).values():
        cause = f"{_NO_ESTIMATE}: leave out the truncation, or give only the inner bound's nmax"
        require(not sized.model_fields_set & set(DispersiveProblem.sizes), "truncation", cause)
    chosen: dict[str, Any] = {"method": "inner"}
    if "dual" not in entry.model_fields_set:
        chosen["dual"] = Dual()
    cause = f"{_NO_ESTIMATE}: for the outer bounds alone, use method: dual"
    require(entry.inner or "inner" not in entry.model_fields_set, "inner", cause)
    if entry.inner and not entry.inner.model_fields_set:
        chosen["inner"] = None
    return entry.model_copy(update=chosen)
