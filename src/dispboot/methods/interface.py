"""What the rest of dispboot asks of a method. What only some methods have has a default."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dispboot.errors import require
from dispboot.methods.observables import has_row
from dispboot.methods.problem import PrimalProblem, Problem
from dispboot.methods.rows import ProblemRows
from dispboot.physics.bands import Confinement
from dispboot.physics.flavours import Orders
from dispboot.physics.observables import Observable, WavePart
from dispboot.physics.questions import Conditions, Question
from dispboot.precision.fixed import Fixed

if TYPE_CHECKING:
    from dispboot.methods.dual.evaluation import Evaluation
    from dispboot.methods.dual.functional import Functional
    from dispboot.solvers.program import Solution, Task
    from dispboot.solvers.sdpb.program import ExactProgram

# Such a function takes a question, the relative gap to aim for and a log. The y of the solution
# that it returns are the unknowns of an amplitude.
Searcher = Callable[[Question, float, Callable[[str], None] | None], "Solution"]


class Extent(NamedTuple):
    """The sizes of an estimate's program, from which its cost follows."""

    waves: int
    unknowns: int
    energies: int  # with full unitarity
    dense_forms: int  # how many of Re a_l and Im a_l involve all the unknowns
    working_bits: int
    linear: int = 0  # the energies with linear unitarity
    segments: int = 1  # of the cut
    projected: int = 0  # how many of the energies have their Re a_l from the central lines


class Effort(NamedTuple):
    """What one search for an outer or an inner bound takes."""

    unknowns: int
    discs: int
    seconds: float  # on one core
    memory: float  # in bytes, of its whole process
    proof_seconds: float  # for the certificate, or the check, of what it finds


class Method(ABC):
    """The work on one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def check(self) -> None:
        """Raise a `Refusal` if the method cannot take its problem."""
        problem, theory = self.problem, self.problem.theory
        cause = f"method {problem.method} serves one scalar only, and no flavours"
        require(problem.serves_flavours or not theory.has_flavours, "method", cause)
        cause = "bound states are not served together with flavours"
        require(not (theory.particles and theory.has_flavours), "particles", cause)

    @abstractmethod
    def serves(self, observable: Observable) -> bool:
        """Tell whether the method has a row or a sum rule for the observable."""

    def lack(self, question: Question) -> str:
        """Return why it has no answer to a question about what it serves, or "" if it has one."""
        return ""

    @abstractmethod
    def bits(self) -> int:
        """Return the binary places that its rows need."""

    @property
    @abstractmethod
    def size_label(self) -> str:
        """Return the start of the name of a case's folder."""

    @property
    @abstractmethod
    def work(self) -> int:
        """Return a rough count of one solve's operations, by which a boundary is dealt to jobs.

        The names of stored files follow from this, so it must stay as it is.
        """

    @property
    def setting(self) -> dict[str, Any]:
        """Return the columns, such as `order`, that tell cases apart besides sizes and masses."""
        return {}

    @property
    def choices(self) -> dict[str, Any]:
        """Return the columns, such as `t_window`, that may follow from the sizes and masses."""
        return {}


class AmplitudeMethod(Method):
    """A method whose solutions are amplitudes of an ansatz."""

    # Re a_l has a small step at this energy, above which it is computed in another way.
    seam: Fraction | None = None
    # Its amplitudes are reliable up to this |s|. By default that is their highest stored energy.
    highest_energy: float | None = None

    @abstractmethod
    def amplitude(
        self, unknowns: Fixed, energies: np.ndarray, waves: np.ndarray
    ) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """Return a solution's M(s, t) less its scalar poles, as a function of flat arrays.

        `waves` are its phase_space a_l at the `energies`, as [wave, energy].
        """

    @abstractmethod
    def t_range(self, s_max: float) -> tuple[float, float]:
        """Return the range of t in which that amplitude is reliable, for |s| up to `s_max`."""

    def in_orders(
        self, unknowns: Fixed, orders: Orders
    ) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """Return any other amplitude of a solution with flavours, as `amplitude` returns M."""
        raise NotImplementedError

    def t_nodes(self) -> list[Fraction]:
        """Return the t at which its dispersion relation is imposed, if it has one."""
        return []

    def named_unknowns(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """Return a solution's unknowns in the arrays that its file shows to a reader."""
        return {"coefficients": values}


class PrimalMethod(AmplitudeMethod):
    """A method that estimates a bound, by finding an amplitude of its ansatz that reaches it."""

    problem: PrimalProblem
    # It looks among the amplitudes that grow more slowly than s to this power.
    order = Fraction(2)
    # The ends of a range of energies, next to the threshold, in which nothing is imposed.
    threshold_gap: tuple[Fraction, ...] = ()

    def check(self) -> None:
        super().check()
        theory, lmax = self.problem.theory, self.problem.lmax
        cause = f"lmax must be even, since identical particles have no odd spins; got {lmax}"
        require(theory.has_spin(lmax), "truncation.lmax", cause)
        for b in theory.particles:
            require(b.spin <= lmax, f"particles.{b.name}.spin", f"spin {b.spin} is above lmax")

    def serves(self, observable: Observable) -> bool:
        return has_row(observable)

    def lack(self, question: Question) -> str:
        waves = [own for own in question.observables if isinstance(own, WavePart)]
        spins = [own.spin for own in waves] + [band.spin for band in question.confinement.bands]
        highest = max(spins, default=0)
        return f"it has no wave of spin {highest}, above lmax" * (highest > self.problem.lmax)

    @abstractmethod
    def extent(self) -> Extent: ...

    def table(self) -> Any:
        """Return the `TableSpec` of the integrals that it keeps between runs, if it has any."""
        return None

    @abstractmethod
    def rows(self, bits: int | None = None, shards: Sequence[Path] = ()) -> ProblemRows:
        """Return its rows, by default at the bits that they need.

        `shards` are the files of a table that serves them. Without any, the integrals are computed.
        """

    def is_beyond_reach(self) -> bool:
        """Tell whether it extrapolates so far that an estimate can collapse."""
        return False

    def lacks_waves(self) -> bool:
        """Tell whether lmax is so small for its energies that an estimate can collapse."""
        return False

    def beside_poles(self) -> list[Fraction]:
        """Return energies on both sides of each spurious pole that the method gives to Re a_l."""
        return []

    def regular(self, energies: Sequence[Fraction]) -> list[Fraction]:
        """Return the energies, moved a little where its rows have no value."""
        return list(energies)

    def clear_of_poles(self, energies: Sequence[Fraction]) -> list[Fraction]:
        """Return the energies without those that are too near to a spurious pole."""
        return list(energies)

    def residuals(self, bits: int, unknowns: Fixed) -> dict[str, np.ndarray]:
        """Return the audit's columns for what it imposes only in part, each as [solution]."""
        return {}


class InnerMethod(AmplitudeMethod):
    """A method that finds amplitudes which are crossing symmetric and unitary everywhere."""

    @abstractmethod
    def effort(self) -> Effort: ...

    @abstractmethod
    def searcher(self) -> Searcher:
        """Return a function that searches. Its calls share their preparations."""

    @abstractmethod
    def objections(self, amplitudes: Sequence[Fixed], confinement: Confinement) -> list[str]:
        """Return why each amplitude is not unitary or breaks the confinement, or else ""."""

    @abstractmethod
    def values(self, unknowns: Fixed, observables: Sequence[Observable]) -> dict[Observable, float]:
        """Return an amplitude's observables, as solved."""

    @abstractmethod
    def energies(self) -> np.ndarray:
        """Return the energies at which a solution's file has its waves."""

    @abstractmethod
    def scaled_waves(self, unknowns: Fixed, energies: Sequence[float]) -> np.ndarray:
        """Return an amplitude's phase_space a_l, as [energy, wave]."""


class OuterMethod(Method):
    """A method that finds a functional of the partial waves, whose value no amplitude can pass."""

    @abstractmethod
    def effort(self, question: Question | None = None) -> Effort:
        """Return what a search takes. A `question` may bring further sum rules."""

    @abstractmethod
    def search(self, question: Question, log: Callable[[str], None] | None = None) -> "Functional":
        """Search with the embedded solver, on a sample of the energies and the spins.

        A search that fails says so in the status of its functional.
        """

    @abstractmethod
    def evaluate(self, functional: "Functional") -> "Evaluation":
        """Return the bound that a functional gives, over all spins and energies."""

    @abstractmethod
    def lack_of_certificate(self, functional: "Functional") -> str:
        """Return why a functional's bound can have no certificate, or "" if it can."""

    @abstractmethod
    def certificate(
        self, functional: "Functional", limit: float, conditions: Conditions
    ) -> dict[str, Any]:
        """Return a certificate that lacks only its bound. `limit` is that of the evaluation."""

    @abstractmethod
    def posed(self, functional: "Functional") -> "tuple[ExactProgram, Task]":
        """Return the program on the sample that a search ended with, for another solver."""

    @abstractmethod
    def answered(self, functional: "Functional", solution: "Solution") -> "Functional":
        """Return the functional that this solver's solution stands for."""
