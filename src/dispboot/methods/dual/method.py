"""The dual method behind the common interface."""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from dispboot.errors import PrecisionError
from dispboot.methods.dual import limits
from dispboot.methods.dual.conditions import lack_of
from dispboot.methods.dual.functional import Functional, breaks_of
from dispboot.methods.dual.observables import is_served, lines_for, null_names_for, with_sum_rules
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.interface import Effort, OuterMethod
from dispboot.physics.observables import Observable
from dispboot.physics.questions import Conditions, Question
from dispboot.solvers.program import Solution, Task

if TYPE_CHECKING:
    from dispboot.methods.dual.evaluation import Evaluation
    from dispboot.solvers.sdpb.program import ExactProgram

# These are the coefficients of the cost model in `Dual.effort`. They change no result.
# The first give the most discs that are posed to SDPB, and the most unknowns besides the null
# rules. They were measured from nt 2 to 10.
_DISCS, _DISCS_PER_NT, _FURTHER_UNKNOWNS = 7500, 100, 16
# The others are empirical. A search's time is that on one core, and its number of rounds moves it
# by a factor of 2 either way. Its memory grows like the array `columns.Columns.weights`.
_SEARCH_SECONDS, _SEARCH_RATE, _SEARCH_POWER = 1.5, 4.8e-6, 1.7
_MEGABYTES, _MEGABYTE_RATE, _PANELS_A_BREAK = 160, 1.8e-3, 2
_CONFINED_FACTOR = 2.5  # by which a cutoff or bands lengthen a search
_PROOF_SECONDS, _PROOF_RATE = 2, 0.009


class Dual(OuterMethod):
    """The outer bounds of one problem. `OuterMethod` says what each method returns.

    Reading any config loads this class. So the modules that only jobs need are imported inside the
    methods that use them.
    """

    problem: DualProblem

    def check(self) -> None:
        super().check()
        limits.check(self.problem)

    def serves(self, observable: Observable) -> bool:
        return is_served(observable)

    def lack(self, question: Question) -> str:
        return lack_of(self.problem, question)

    def bits(self) -> int:
        bits, least = map(limits.bits_of, (self.problem, self.problem.without_overrides()))
        if bits < least:
            cause = f"{bits} bits are too few for this nt and nmax: give {least} or more"
            raise PrecisionError(cause)
        return bits

    def effort(self, question: Question | None = None) -> Effort:
        problem, theory = self.problem, self.problem.theory
        ruled = with_sum_rules(question, theory) if question else ()
        count, rules = _size(problem, ruled)
        discs = len(theory.channels) * (_DISCS + _DISCS_PER_NT * problem.nt)
        breaks = len(breaks_of(problem, question)) if question else 0
        panels = len(theory.channels) * (count + problem.nmax / 2 + _PANELS_A_BREAK * breaks)
        seconds = _SEARCH_SECONDS + _SEARCH_RATE * (count * rules) ** _SEARCH_POWER
        seconds *= _CONFINED_FACTOR if question and question.confinement else 1
        memory = 1e6 * round(_MEGABYTES + _MEGABYTE_RATE * panels * count * rules)
        proof_seconds = _PROOF_SECONDS + _PROOF_RATE * count**3
        return Effort(rules + _FURTHER_UNKNOWNS, discs, seconds, memory, proof_seconds)

    @property
    def work(self) -> int:
        return self.problem.nt**3 * (len(self.problem.theory.channels) * self.problem.nmax) ** 2

    @property
    def size_label(self) -> str:
        return f"t{self.problem.nt}-n{self.problem.nmax}"

    def search(self, question: Question, log: Callable[[str], None] | None = None) -> Functional:
        from dispboot.methods.dual.search import search

        return search(self.problem, question, log)

    def evaluate(self, functional: Functional) -> "Evaluation":
        from dispboot.methods.dual.evaluation import evaluate

        return evaluate(functional)

    def lack_of_certificate(self, functional: "Functional") -> str:
        from dispboot.methods.dual.certificate import beyond_certificates

        return beyond_certificates(functional)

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


@lru_cache(maxsize=256)
def _size(problem: DualProblem, ruled: tuple[Observable, ...]) -> tuple[int, int]:
    """Return the numbers of lines and of null rules in a search that has these observables."""
    lines = lines_for(problem, ruled)
    return len(lines), len(null_names_for(lines, problem.nmax, ruled, problem.theory.flavours))
