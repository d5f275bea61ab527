"""The ways to bound the observables of a problem. Nothing outside asks which one it has."""

from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, cast

from dispboot.physics.problem import Problem

if TYPE_CHECKING:
    from dispboot.methods.interface import Method, OuterMethod, PrimalMethod

# The config's word for each, and its class. They are imported on demand, which jobs notice.
METHODS = {
    "dispersion": "dispersive.method.Dispersive",
    "rho": "rho.method.Rho",
    "dual": "dual.method.Dual",
}
# The one that puts an outer bound beside an estimate.
OUTER_METHOD = "dual"


def method_named(name: str) -> "type[Method]":
    module, _, kind = METHODS[name].rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), kind)


@lru_cache(maxsize=1024)
def method_of(problem: Problem) -> "Method":
    return method_named(problem.method)(problem)


def primal_of(problem: Problem) -> "PrimalMethod":
    assert not method_of(problem).is_outer
    return cast("PrimalMethod", method_of(problem))


def outer_of(problem: Problem) -> "OuterMethod":
    assert method_of(problem).is_outer
    return cast("OuterMethod", method_of(problem))
