"""What the rest of dispboot asks of a method. What only some methods have has a default."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from dispboot.assembly.rows import Rows
from dispboot.physics.kinematics import Points
from dispboot.physics.observables import taylor_rows
from dispboot.physics.problem import Problem
from dispboot.precision.fixed import Fixed, concatenate

if TYPE_CHECKING:
    from dispboot.methods.dual.evaluation import Evaluation
    from dispboot.methods.dual.functional import Functional
    from dispboot.solvers.program import Solution, Task
    from dispboot.solvers.sdpb.program import ExactProgram


class ProblemRows(Rows):
    """The last unknowns are the squared couplings."""

    def __init__(self, problem: Problem, bits: int) -> None:
        self.problem, self.bits, self.bits_are_chosen = problem, bits, bool(problem.bits)
        self.source, self.waves = problem.to_json(), len(problem.spins)
        self.positive = [particle.coupling for particle in problem.particles]

    @abstractmethod
    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        """M without its scalar poles, below threshold: for each t, [s, unknown]."""

    def forward_grid(self) -> list[Fraction]:
        """Return the energies above smax at which the linear rows let Im M(s, 0) go negative."""
        return []

    def forward_forms(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Fixed:
        """Return forms [energy, form, column] that are positive at such energies.

        The first is Im M(s, 0), as a mean of phase_space Im a_l over the waves.
        """
        return Fixed.zeros((0, 1, self.size if unknowns is None else unknowns.shape[1]))

    def positive_forms(self) -> Fixed:
        if not self.problem.forward_rows:
            return super().positive_forms()
        return self.forward_forms(self.forward_grid()).reshape(-1, self.size)

    def with_bits(self, bits: int) -> Self:
        return type(self)(self.problem, bits)

    def observables(self) -> tuple[Sequence[str], Fixed]:
        names, count = self.problem.observables, len(self.positive)
        taylor = [taylor_rows(self.amplitude, self.bits)] if len(names) > count else []
        couplings = Fixed.from_floats(np.eye(count, self.size, self.size - count))
        return names, concatenate([*taylor, couplings])


class Extent(NamedTuple):
    """What the cost of a problem follows from."""

    unknowns: int
    energies: int
    dense_forms: int  # of each disc
    working_bits: int
    projected: int = 0  # how many of the energies have their Re a_l from the central lines


class Effort(NamedTuple):
    """Of one search for an outer bound."""

    unknowns: int
    discs: int
    seconds: float  # on one core
    memory: float  # in bytes, of its whole process
    proof_seconds: float  # for the certificate of what it finds


class Method(ABC):
    """One problem, as its method sees it."""

    sizes: ClassVar[tuple[str, ...]]  # the keys of its truncation
    default_sizes: ClassVar[tuple[int, ...]] = ()  # one for each key, if they may be left out
    is_outer: ClassVar[bool] = False
    sections: ClassVar[tuple[str, ...]] = ()  # of a study, that only some methods take

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def check(self) -> None:
        """Raises a `Refusal` of a problem that it cannot take."""

    @abstractmethod
    def bits(self) -> int:
        """The binary places that its rows need."""

    @property
    @abstractmethod
    def size_label(self) -> str:
        """The start of the name of a case's folder."""

    @property
    def setting(self) -> dict[str, Any]:
        """The columns that tell its problems apart, besides their sizes and masses."""
        return {}

    @property
    def choices(self) -> dict[str, Any]:
        """The columns for settings that may follow from the sizes and the masses."""
        return {}


class PrimalMethod(Method):
    """It estimates a bound, by an amplitude that reaches it."""

    @abstractmethod
    def extent(self) -> Extent: ...

    def table(self) -> Any:
        """The `TableSpec` of the integrals that it keeps between runs, if it has any."""
        return None

    @abstractmethod
    def rows(self, bits: int | None = None, shards: Sequence[Path] = ()) -> ProblemRows:
        """By default at the bits that they need. `shards` are those of a table that serves them."""

    @abstractmethod
    def amplitude(
        self, unknowns: Fixed, energies: np.ndarray, waves: np.ndarray
    ) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """M(s, t) of a solution without its scalar poles, for flat arrays."""

    @abstractmethod
    def t_range(self, s_max: float) -> tuple[float, float]:
        """Where that is reliable."""

    def is_beyond_reach(self) -> bool:
        """Tell whether it extrapolates so far that an estimate can collapse."""
        return False

    def lacks_waves(self) -> bool:
        """Tell whether lmax is so small for its energies that an estimate can collapse."""
        return False

    def t_nodes(self) -> list[Fraction]:
        """Where it is imposed, if not at every t."""
        return []

    def beside_poles(self) -> list[Fraction]:
        """Energies on both sides of each pole of its partial waves that is no physics."""
        return []

    def regular(self, energies: Sequence[Fraction]) -> list[Fraction]:
        """The energies, moved a little where its rows have no value."""
        return list(energies)

    def clear_of_poles(self, energies: Sequence[Fraction]) -> list[Fraction]:
        """Those of the energies at which unitarity can be asked to hold."""
        return list(energies)

    def residuals(self, bits: int, unknowns: Fixed) -> dict[str, np.ndarray]:
        """The audit's columns for what it imposes only in part: for each, [solution]."""
        return {}

    def named_unknowns(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """As a solution's file shows them to a reader."""
        return {"coefficients": values}


class OuterMethod(Method):
    """It finds a functional of the partial waves, whose value no amplitude can pass."""

    is_outer = True

    @abstractmethod
    def check_task(self, maximise: dict[str, float], hold: list) -> None:
        """Raises a `Refusal` of a task that it cannot take."""

    @abstractmethod
    def effort(self) -> Effort: ...

    @abstractmethod
    def search(self, task: "Task", log: Callable[[str], None] | None = None) -> "Functional":
        """With the embedded solver, on a sample. A search that fails says so in its status."""

    @abstractmethod
    def evaluate(self, functional: "Functional") -> "Evaluation":
        """The bound that a functional gives, over all spins and energies."""

    @abstractmethod
    def certificate(
        self, functional: "Functional", limit: float, held: Mapping[str, Fraction]
    ) -> dict[str, Any]:
        """For the verifier, but for its bound: from the evaluated `limit` and exact held values."""

    @abstractmethod
    def posed(self, functional: "Functional") -> "tuple[ExactProgram, Task]":
        """For another solver: the program on the sample that a search ended with."""

    @abstractmethod
    def answered(self, functional: "Functional", solution: "Solution") -> "Functional":
        """The functional of that solver's solution."""

    @abstractmethod
    def write(self, path: Path, functional: "Functional") -> None: ...

    @abstractmethod
    def read(self, path: Path) -> "Functional": ...
