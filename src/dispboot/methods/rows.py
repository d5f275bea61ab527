"""What the rows of every ansatz have in common, beyond what `assembly` asks of them.

A row holds the coefficients of something that is linear in the unknowns, such as Im a_l(s).
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, Self

from dispboot.assembly.rows import Rows
from dispboot.methods.observables import row_of
from dispboot.methods.problem import PrimalProblem
from dispboot.physics.kinematics import Points
from dispboot.physics.observables import Observable
from dispboot.precision.fixed import Fixed, concatenate
from dispboot.precision.reals import Reals


class ProblemRows(Rows):
    """The rows of one problem. Its last unknowns are the squared couplings."""

    has_higher_threshold_poles = False
    imposes_forward = False  # whether a program keeps the `forward_forms` positive

    def __init__(self, problem: PrimalProblem, bits: int) -> None:
        self.problem, self.bits, self.bits_are_chosen = problem, bits, bool(problem.bits)
        self.source, self.waves = problem.to_json(), len(problem.waves)
        self.positive = [particle.coupling.name for particle in problem.theory.particles]
        self.theory, self.reported = problem.theory, problem.theory.observables

    @abstractmethod
    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        """Return M less its scalar poles, below the cuts: for each t, an array [s, unknown]."""

    @abstractmethod
    def wave(self, bits: int, spin: int, s: Fraction, above: Fraction) -> Reals:
        """Return a_l(s + i `above`), as `observables.AmplitudeRows` asks for it."""

    @property
    def smax(self) -> Fraction:
        """Return the energy up to which unitarity is imposed in full."""
        return max(self.grid())

    def forward_grid(self) -> list[Fraction]:
        """Return the energies above smax at which the linear rows let Im M(s, 0) go negative."""
        return []

    def forward_forms(self, energies: Sequence[Fraction], unknowns: Fixed | None = None) -> Fixed:
        """Return forms [energy, form, column] that are positive at such energies.

        The first is Im M(s, 0), as a mean of sqrt(1 - 4/s) Im a_l over the waves.
        """
        return Fixed.zeros((0, 1, self.size if unknowns is None else unknowns.shape[1]))

    def positive_forms(self) -> Fixed:
        if not self.imposes_forward:
            return super().positive_forms()
        return self.forward_forms(self.forward_grid()).reshape(-1, self.size)

    def reporting(self, further: Iterable[Observable]) -> Self:
        """Let `observables` give these too. The couplings stay last."""
        self.reported = (
            *dict.fromkeys(o for o in further if o not in self.reported),
            *self.reported,
        )
        return self

    def with_bits(self, bits: int) -> Self:
        problem: Any = self.problem
        return type(self)(problem, bits).reporting(self.reported)

    def observables(self) -> tuple[Sequence[str], Fixed]:
        names = [observable.name for observable in self.reported]
        return names, concatenate([row_of(observable, self) for observable in self.reported])
