"""The goals of a study, and weighted sums of quantities.

`observables` defines a quantity, and what it means for a value to be "as solved" or "as shown".
"""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeVar

from dispboot.paths import is_nameable
from dispboot.physics.observables import Observable, Quantity, expanded, quantity_named, sum_of

# A weighted sum of quantities, as solved.
Weights = dict[Quantity, float]
# The horizontal and the vertical quantity of an allowed region.
Axes = tuple[Quantity, Quantity]
_Key = TypeVar("_Key", bound=Quantity)
# The file name of a combination, or of an observable with arguments, spells out its signs. The
# words are cut to a readable length, and some digits of a hash keep the names apart.
_SPELT = str.maketrans({"+": " plus ", "-": " minus ", "/": " over ", ".": "p", "^": " "})
_STEM_LETTERS, _HASH_DIGITS = 48, 10


@dataclass(frozen=True)
class Goal:
    """The largest or the smallest value of a quantity, such as `max g0`."""

    sense: Literal["max", "min"]
    quantity: Quantity

    @staticmethod
    def named(text: str) -> "Goal":
        """Return the goal of a text such as `max g0`, as dispboot writes it in its tables."""
        sense, _, name = text.partition(" ")
        return Goal("max" if sense == "max" else "min", quantity_named(name))

    @staticmethod
    def maximised(weights: Mapping[Quantity, float]) -> tuple["Goal", Fraction]:
        """Return the goal that maximising this sum stands for, and the sum's size in its units.

        For example, the sum -2 g0 gives the goal `min g0` and the size 2.
        """
        exact = {quantity: Fraction(weight) for quantity, weight in weights.items() if weight}
        if len(exact) > 1:
            terms = {own: str(weight) for own, weight in expanded(exact).items() if weight}
            return Goal("max", sum_of(terms)), Fraction(1)
        ((quantity, weight),) = exact.items()
        return Goal("max" if weight > 0 else "min", quantity), abs(weight)

    def __str__(self) -> str:
        return f"{self.sense} {self.quantity}"

    @property
    def sign(self) -> int:
        return 1 if self.sense == "max" else -1

    @property
    def weights(self) -> Weights:
        """Return the sum that a solve maximises for this goal."""
        return {self.quantity: self.sign / self.quantity.unit}

    def weights_on(self, axes: Axes | None) -> Weights:
        """Return `weights`. If the quantity is one of the axes, the other joins with the weight 0.

        A search for an outer bound then reports both coordinates of the point that it reaches.
        """
        named = axes if axes and self.quantity in axes else ()
        return dict.fromkeys(named, 0.0) | self.weights

    @property
    def file_stem(self) -> str:
        """Return a name for its files that no other goal has, and that any file system takes."""
        name = self.quantity.name
        if isinstance(self.quantity, Observable) and is_nameable(name) and "(" not in name:
            plain = f"{self.sense}_{self.quantity}"
            return re.sub(r"[^\w]", lambda mark: f"-{ord(mark[0]):x}", plain)
        words = "_".join(re.findall(r"[a-zA-Z\d]+", str(self).translate(_SPELT), re.ASCII))
        digest = hashlib.sha256(str(self).encode()).hexdigest()
        return f"{words[:_STEM_LETTERS]}-{digest[:_HASH_DIGITS]}"


def ends_of(quantities: Iterable[Quantity]) -> list[Goal]:
    return [goal for own in quantities for goal in (Goal("max", own), Goal("min", own))]


def names_of(quantities: Iterable[Quantity]) -> list[str]:
    return [quantity.name for quantity in quantities]


def by_name(values: Mapping[_Key, float]) -> dict[str, float]:
    return {quantity.name: value for quantity, value in values.items()}


def by_quantity(values: Mapping[str, float]) -> Weights:
    """Undo `by_name`, for what is read from a stored file."""
    return {quantity_named(name): value for name, value in values.items()}
