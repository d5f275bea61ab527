"""The ways to bound the observables of a theory.

Each method has a type of `Problem` for its settings, and a class of `interface` for its work.
"""

from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from dispboot.errors import StorageError
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.inner.problem import InnerProblem
from dispboot.methods.problem import Problem
from dispboot.methods.rho.problem import RhoProblem

if TYPE_CHECKING:
    from dispboot.methods.interface import (
        AmplitudeMethod,
        InnerMethod,
        Method,
        OuterMethod,
        PrimalMethod,
    )

# The class that works on each type of problem. It is imported on demand, so a job starts sooner.
_METHODS: dict[type[Problem], str] = {
    DispersiveProblem: "dispersive.method.Dispersive",
    RhoProblem: "rho.method.Rho",
    DualProblem: "dual.method.Dual",
    InnerProblem: "inner.method.Inner",
}
PROBLEM_TYPES = {kind.method: kind for kind in _METHODS}


def stored_problem(data: dict[str, Any]) -> Any:
    """Return the problem that a stored file holds as JSON."""
    if data["method"] not in PROBLEM_TYPES:
        raise StorageError(f"a later dispboot stored the method {data['method']}: upgrade dispboot")
    return PROBLEM_TYPES[data["method"]].from_json(data)


@lru_cache(maxsize=1024)
def method_of(problem: Problem) -> "Method":
    module, _, kind = _METHODS[type(problem)].rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), kind)(problem)


def amplitudes_of(problem: Problem) -> "AmplitudeMethod":
    return cast("AmplitudeMethod", method_of(problem))


def inner_of(problem: Problem) -> "InnerMethod":
    return cast("InnerMethod", method_of(problem))


def primal_of(problem: Problem) -> "PrimalMethod":
    return cast("PrimalMethod", method_of(problem))


def outer_of(problem: Problem) -> "OuterMethod":
    return cast("OuterMethod", method_of(problem))
