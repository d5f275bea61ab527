"""What a study demands of its amplitudes, and the question that one solve answers.

`observables` defines a quantity, and what it means for a value to be "as solved" or "as shown".
"""

import cmath
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import starmap
from typing import Any, NamedTuple

from dispboot.physics.bands import Confinement
from dispboot.physics.goals import Axes, Goal, Weights, by_name, by_quantity
from dispboot.physics.observables import (
    Length,
    Observable,
    Quantity,
    ThresholdPole,
    WavePart,
    expanded,
)

# This is why a question is unbounded if `Question.is_unbounded` says so.
NO_LARGEST_LENGTH = (
    "a narrow resonance next to the threshold makes a scattering length as large as one likes"
)
# The gain along a direction of length 1 counts as zero below this, which is far above rounding.
_NO_GAIN = 1e-9


@dataclass(frozen=True)
class Question:
    """How large can the sum `maximise` be, while the conditions are met?

    Each sum of `hold` must have its value, each of `limits` may be at most its value, and the waves
    must keep to the `confinement`.
    """

    maximise: Weights
    hold: list[tuple[Weights, float]] = field(default_factory=list)
    limits: list[tuple[Weights, float]] = field(default_factory=list)
    confinement: Confinement = Confinement()

    @property
    def observables(self) -> list[Observable]:
        """Return the observables in all of its sums, in the order of their names."""
        sums = [self.maximise, *(weights for weights, _ in self.sums)]
        return sorted({own for weights in sums for own in expanded(weights)}, key=str)

    @property
    def sums(self) -> list[tuple[Weights, float]]:
        """Return the held sums and then the limited ones, each with its value."""
        return [*self.hold, *self.limits]

    @property
    def has_conditions(self) -> bool:
        return bool(self.sums or self.confinement)

    @property
    def has_lengths(self) -> bool:
        return any(isinstance(own, Length) for own in self.observables)

    @property
    def is_unbounded(self) -> bool:
        """Tell whether the goal grows without end as scattering lengths do, with all else the same.

        A narrow resonance at s = 4 + x, of a width far below x, adds to the length of its wave in
        proportion to width / x**(l + 3/2). That can be any positive number, while the resonance's
        effect on all other observables vanishes with x. Under a cutoff, a weak bump of absorption
        does the same. So this asks whether some rise of the lengths keeps the conditions and raises
        the goal, which is a small linear program.
        """
        goal, lengths = expanded(self.maximise), [o for o in self.observables if type(o) is Length]
        if not any(goal.get(own, 0) > 0 for own in lengths):
            return False
        from scipy.optimize import linprog  # It takes longer to load than most jobs do to start.

        def rows(sums: Iterable[Weights]) -> list[list[float]]:
            return [[expanded(w).get(own, 0) * own.size for own in lengths] for w in sums]

        held, limited = (rows(w for w, _ in own) or None for own in (self.hold, self.limits))
        zeros = ([0.0] * len(own) if own else None for own in (limited, held))
        cost = [-weight for weight in rows([self.maximise])[0]]
        return linprog(cost, limited, next(zeros), held, next(zeros), (0, 1)).fun < -_NO_GAIN

    def to_json(self) -> dict[str, Any]:
        data = {"maximise": by_name(self.maximise), "hold": _by_names(self.hold)}
        data |= {"limits": _by_names(self.limits)} if self.limits else {}
        return data | ({"confinement": self.confinement.to_json()} if self.confinement else {})

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> "Question":
        hold, limits = (
            [(by_quantity(weights), value) for weights, value in data.get(key, ())]
            for key in ("hold", "limits")
        )
        confined = data.get("confinement")
        confinement = Confinement.from_json(confined) if confined else Confinement()
        return Question(by_quantity(data["maximise"]), hold, limits, confinement)


class Limit(NamedTuple):
    """A quantity is at most `value`, as shown. If the `sign` is -1, it is at least that."""

    quantity: Quantity
    sign: int
    value: Fraction


class Resonance(NamedTuple):
    """A pole of S_l on the second sheet, at sqrt(s) = mass - i width / 2.

    Elastic unitarity continues S_l to that sheet as 1 / S_l. So the first sheet has a zero there,
    and by real analyticity another at the complex conjugate.
    """

    spin: int
    mass: Fraction
    width: Fraction
    isospin: int | None = None

    def held(self) -> Weights:
        """Return the parts of a_l at the zero above the real axis: a_l = i / sqrt(1 - 4/s)."""
        s, above = self.mass**2 - self.width**2 / 4, self.mass * self.width
        wave = 1j / cmath.sqrt(1 - 4 / complex(s, above))
        parts = {"Re": wave.real, "Im": wave.imag}
        return {WavePart(part, self.spin, s, above, self.isospin): x for part, x in parts.items()}


@dataclass(frozen=True)
class Conditions:
    """What one case of a study demands of its amplitudes besides unitarity and crossing."""

    fixed: dict[Quantity, Fraction] = field(default_factory=dict)  # as shown
    limits: tuple[Limit, ...] = ()
    resonances: tuple[Resonance, ...] = ()
    confinement: Confinement = Confinement()

    def __hash__(self) -> int:
        return hash((frozenset(self.fixed.items()), self.limits, self.resonances, self.confinement))

    def __bool__(self) -> bool:
        return self != Conditions()

    @property
    def held(self) -> Weights:
        """Return the fixed values as solved, followed by those that the resonances give."""
        fixed = {own: own.as_solved(float(value)) for own, value in self.fixed.items()}
        return fixed | {own: x for zero in self.resonances for own, x in zero.held().items()}

    @property
    def quantities(self) -> list[Quantity]:
        """Return the quantities that are fixed or limited."""
        return list(dict.fromkeys([*self.fixed, *(limit.quantity for limit in self.limits)]))

    def exact(self) -> list[Limit]:
        """Return the fixed values, with the sign 0, and then the limits. All are as solved."""
        every = [*(Limit(own, 0, value) for own, value in self.fixed.items()), *self.limits]
        return [Limit(own, sign, own.as_solved(value)) for own, sign, value in every]

    def asking(self, maximise: Weights, *further: tuple[Weights, float]) -> Question:
        """Return the question that maximises a sum under these conditions, and holds `further`.

        A question about scattering lengths is one about the amplitudes that have them.
        """
        hold = [({own: 1 / own.unit}, value / own.unit) for own, value in self.held.items()]
        asked = Question(maximise, [*hold, *further], list(self._limits()), self.confinement)
        waves = {(own.spin, own.isospin) for own in asked.observables if isinstance(own, Length)}
        s_waves = {(0, isospin) for spin, isospin in waves if spin % 2 == 0}
        poles = starmap(ThresholdPole, sorted(waves | s_waves))
        finite: list[tuple[Weights, float]] = [({own: 1 / own.unit}, 0.0) for own in poles]
        return replace(asked, hold=[*hold, *finite, *further])

    def to_json(self) -> dict[str, Any]:
        """Return what identifies them. With only fixed values, that is those values by name."""
        asked = self.asking({}).to_json()
        return by_name(self.held) | {k: asked[k] for k in ("limits", "confinement") if k in asked}

    def _limits(self) -> Iterator[tuple[Weights, float]]:
        for own, sign, value in self.limits:
            yield {own: sign / own.unit}, sign * own.as_solved(float(value)) / own.unit


def questions_of(
    conditions: Conditions, goals: Iterable[Goal], axes: Axes | None
) -> dict[str, Question]:
    """Return the question of each goal by its name, and one that has all that a boundary asks."""
    asked = {str(goal): conditions.asking(goal.weights) for goal in goals}
    return asked | ({"the boundary": conditions.asking(dict.fromkeys(axes, 0.0))} if axes else {})


def is_of_a_threshold_pole(weights: Weights) -> bool:
    """Tell whether a held sum only says that a scattering length exists."""
    return any(isinstance(own, ThresholdPole) for own in weights)


def _by_names(sums: Iterable[tuple[Weights, float]]) -> list[tuple[dict[str, float], float]]:
    return [(by_name(weights), value) for weights, value in sums]
