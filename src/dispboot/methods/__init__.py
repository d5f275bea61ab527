"""The ways to turn a problem into a program. Nothing outside this package asks which one it has."""

from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

from dispboot.physics.problem import Problem

if TYPE_CHECKING:
    from dispboot.methods.interface import Method

# The config's word for each, and its class. They are imported on demand, which jobs notice.
METHODS = {
    "dispersion": "dispersive.method.Dispersive",
    "rho": "rho.method.Rho",
}


def method_named(name: str) -> "type[Method]":
    module, _, kind = METHODS[name].rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), kind)


@lru_cache(maxsize=1024)
def method_of(problem: Problem) -> "Method":
    return method_named(problem.method)(problem)
