"""What a study asks of its problems."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from dispboot.paths import is_nameable
from dispboot.physics.combinations import expanded, is_combination, is_coupling, text_of, unit_of

_SPELT = str.maketrans({"+": " plus ", "-": " minus ", "/": " over ", ".": "p", "^": " "})


def as_solved(observable: str, value: float) -> float:
    """Couplings enter a program squared, where their region is convex."""
    return value * value if is_coupling(observable) else value


def as_shown(observable: str, value: float) -> float:
    return math.sqrt(max(value, 0.0)) if is_coupling(observable) else value


def hold_of(held: dict[str, float]) -> list[tuple[dict[str, float], float]]:
    """Fixed observables as a task's equalities."""
    return [({name: 1 / unit_of(name)}, value / unit_of(name)) for name, value in held.items()]


@dataclass(frozen=True)
class Goal:
    sense: Literal["max", "min"]
    observable: str  # or a combination

    @staticmethod
    def named(text: str) -> "Goal":
        """By its text in a table."""
        sense, _, observable = text.partition(" ")
        return Goal("max" if sense == "max" else "min", observable)

    @staticmethod
    def maximised(weights: Mapping[str, float]) -> tuple["Goal", Fraction]:
        """By a task, and the positive factor by which the task has scaled it."""
        exact = {name: Fraction(weight) for name, weight in weights.items() if weight}
        if len(exact) > 1:
            terms = {name: str(weight) for name, weight in expanded(exact).items() if weight}
            return Goal("max", text_of(terms)), Fraction(1)
        ((name, weight),) = exact.items()
        return Goal("max" if weight > 0 else "min", name), abs(weight)

    def __str__(self) -> str:
        return f"{self.sense} {self.observable}"

    @property
    def sign(self) -> int:
        return 1 if self.sense == "max" else -1

    @property
    def weights(self) -> dict[str, float]:
        """What a task maximises."""
        return {self.observable: self.sign / unit_of(self.observable)}

    def weights_on(self, axes: tuple[str, str] | None) -> dict[str, float]:
        """At the end of an axis the other one has the weight 0, so that its value is reported."""
        named = axes if axes and self.observable in axes else ()
        return dict.fromkeys(named, 0.0) | self.weights

    @property
    def file_stem(self) -> str:
        if is_combination(self.observable) or not is_nameable(self.observable):
            words = "_".join(re.findall(r"[a-zA-Z\d]+", str(self).translate(_SPELT), re.ASCII))
            return f"{words[:48]}-{hashlib.sha256(str(self).encode()).hexdigest()[:10]}"
        return re.sub(
            r"[^\w]", lambda mark: f"-{ord(mark[0]):x}", f"{self.sense}_{self.observable}"
        )


def ends_of(observables: Iterable[str]) -> list[Goal]:
    return [goal for name in observables for goal in (Goal("max", name), Goal("min", name))]
