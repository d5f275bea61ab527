"""Check the amplitudes of inner bounds from their files. One that fails gives no value.

The method checks unitarity (docs/inner.md, "The check"). Here it is also checked that an amplitude
has the values that its file reports, and those that were to be held or limited.
"""

import math
from collections.abc import Sequence
from typing import Any

from dispboot.audit import flags, known
from dispboot.methods import inner_of
from dispboot.physics.goals import Weights
from dispboot.physics.observables import Observable, expanded
from dispboot.solving.record import Record

# These are relative to 1 + the value. The reported values are worked out in high precision.
_VALUE_ACCURACY, _HELD_ACCURACY = 1e-12, 1e-9
# A search meets a held value as a sum of large terms in doubles. So the value may be off by this
# share of the length of the unknowns besides, which is many times the usual error. With N flavours
# the terms are up to N times as large.
_HELD_ROUNDING = 1e-15


def check(records: Sequence[Record]) -> list[dict[str, Any]]:
    """Return the report on each solution of one problem: empty, if it has no amplitude."""
    solved = [(record, record.extremum.unknowns) for record in records if record.extremum]
    if not solved:
        return [{} for _ in records]
    method = inner_of(records[0].problem)
    objections = method.objections([own for _, own in solved], solved[0][0].question.confinement)
    reports = (
        _report(record, method.values(unknowns, list(record.values)), objection)
        for (record, unknowns), objection in zip(solved, objections, strict=True)
    )
    return [next(reports) if record.extremum else {} for record in records]


def _report(record: Record, values: dict[Observable, float], objection: str) -> dict[str, Any]:
    """Return a report with the flags under `audit`, and the `cause` of a failure."""
    value_error = max(abs(values[own] - v) / (1 + abs(v)) for own, v in record.values.items())

    def excess(weights: Weights, held: float) -> float:
        total = sum(weight * values[own] for own, weight in expanded(weights).items())
        return (total - held) / (1 + abs(held))

    held_errors = [abs(excess(*own)) for own in record.question.hold]
    held_errors += (max(excess(*own), 0.0) for own in record.question.limits)
    figures = {"value_error": value_error, "held_error": max(held_errors, default=0.0)}
    assert record.extremum
    length = math.hypot(*record.extremum.unknowns.to_floats())
    allowed = _HELD_ACCURACY + _HELD_ROUNDING * length * record.problem.theory.flavours
    if objection:
        return {"audit": flags.NOT_UNITARY, "cause": objection, **figures}
    if not (value_error <= _VALUE_ACCURACY and figures["held_error"] <= allowed):
        cause = "it does not have the values that were reported or held"
        return {"audit": flags.INACCURATE, "cause": cause, **figures}
    return {"audit": flags.joined(known.evident_flags(record)), **figures}
