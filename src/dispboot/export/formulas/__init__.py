"""The formula of each ansatz.

To export a further ansatz, add a module that gives its `Formula`, its line in `_FORMULAS`, and its
template in each language. A template extends `amplitude`, or `symmetric` if crossing is exact.
"""

from collections.abc import Callable
from typing import Any

from dispboot.errors import DispbootError
from dispboot.export.formulas import dispersive, inner, rho
from dispboot.export.formulas.formula import Formula
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.inner.problem import InnerProblem
from dispboot.methods.problem import AmplitudeProblem
from dispboot.methods.rho.problem import RhoProblem
from dispboot.solving.record import Extremum

_FORMULAS: dict[type[AmplitudeProblem], Callable[[Any, Extremum], Formula]] = {
    DispersiveProblem: dispersive.formula,
    RhoProblem: rho.formula,
    InnerProblem: inner.formula,
}


def formula_of(problem: AmplitudeProblem, extremum: Extremum) -> Formula:
    """Return the formula of a solution, or raise a `DispbootError` if its ansatz has none."""
    if type(problem) not in _FORMULAS:
        raise DispbootError(f"this ansatz of method {problem.method} cannot be exported")
    return _FORMULAS[type(problem)](problem, extremum)
