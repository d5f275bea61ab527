"""The dual method behind the common interface."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from dispboot.errors import PrecisionError
from dispboot.methods.dual import limits
from dispboot.methods.dual.functional import Functional
from dispboot.methods.dual.observables import is_served
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.interface import Effort, OuterMethod
from dispboot.physics.goals import Conditions, Question
from dispboot.physics.observables import Observable
from dispboot.solvers.program import Solution, Task

if TYPE_CHECKING:
    from dispboot.methods.dual.evaluation import Evaluation
    from dispboot.solvers.sdpb.program import ExactProgram

# What is posed to SDPB at most, measured from nt 2 to 10: discs, and unknowns beside the rules'.
_DISCS, _DISCS_A_NODE, _FURTHER_UNKNOWNS = 7500, 100, 16


class Dual(OuterMethod):
    """Every config loads this class, so what only jobs need is imported by them."""

    problem: DualProblem

    def check(self) -> None:
        super().check()
        limits.check(self.problem)

    def serves(self, observable: Observable) -> bool:
        return is_served(observable)

    def bits(self) -> int:
        bits, least = map(limits.bits_of, (self.problem, self.problem.without_overrides()))
        if bits < least:
            raise PrecisionError(
                f"{bits} bits are too few for this nt and nmax: give {least} or more"
            )
        return bits

    def effort(self) -> Effort:
        problem = self.problem
        unknowns = limits.unknowns_of(problem) + _FURTHER_UNKNOWNS
        discs = _DISCS + _DISCS_A_NODE * problem.nt
        memory = 1e6 * limits.megabytes_of(problem)
        return Effort(
            unknowns, discs, limits.seconds_of(problem), memory, limits.proof_seconds_of(problem)
        )

    @property
    def work(self) -> int:
        return self.problem.nt**3 * self.problem.nmax**2

    @property
    def size_label(self) -> str:
        return f"t{self.problem.nt}-n{self.problem.nmax}"

    def search(self, question: Question, log: Callable[[str], None] | None = None) -> Functional:
        from dispboot.methods.dual.search import search

        return search(self.problem, question, log)

    def evaluate(self, functional: Functional) -> "Evaluation":
        from dispboot.methods.dual.evaluation import evaluate

        return evaluate(functional)

    def certificate(
        self, functional: Functional, limit: float, conditions: Conditions
    ) -> dict[str, Any]:
        from dispboot.methods.dual.certificate import certificate_of

        return certificate_of(functional, limit, conditions)

    def posed(self, functional: Functional) -> "tuple[ExactProgram, Task]":
        from dispboot.methods.dual.exact import posed

        return posed(functional)

    def answered(self, functional: Functional, solution: Solution) -> Functional:
        from dispboot.methods.dual.exact import answered

        return answered(functional, solution)
