"""What all observables have in common, their combinations, and their names."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from dispboot.errors import StorageError
from dispboot.exact import exact_text
from dispboot.physics.flavours import OF_M, Orders, channels_of

if TYPE_CHECKING:
    from dispboot.physics.theory import Theory

Number = TypeVar("Number", float, Fraction)
# This splits a term of a combination's name into its sign, its coefficient's size and the rest.
_TERM = re.compile(r"(-?)(?:(\d[-+\d./e]*)[ *])?(.*)", re.DOTALL)
_ARGUMENT = r"-?\d+(?:\.\d+|/[1-9]\d*)?"


class Quantity(ABC):
    """An observable or a combination."""

    is_squared: ClassVar[bool] = False  # It is solved as the square of what is shown.

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def terms(self) -> dict["Observable", Fraction]:
        """Return the coefficient of each of its observables, as solved."""

    def __str__(self) -> str:
        return self.name

    def as_solved(self, shown: Number) -> Number:
        return shown * shown if self.is_squared else shown

    def as_shown(self, solved: float) -> float:
        return math.sqrt(max(solved, 0.0)) if self.is_squared else solved

    def value_in(self, values: Mapping["Observable", float]) -> float:
        """Return its value as solved, or NaN if one of its observables has none."""
        return sum(float(c) * values.get(own, math.nan) for own, c in self.terms.items())

    @property
    def is_never_negative(self) -> bool:
        """Tell whether it is a sum of squared couplings with positive coefficients."""
        return all(own.is_squared and c > 0 for own, c in self.terms.items())

    @property
    def unit(self) -> float:
        """Return the power of 2 nearest to the usual size of its largest term.

        A solver gets the quantity in this unit, since its tolerances suit terms of about 1.
        """
        return 2.0 ** round(math.log2(max(abs(c) * own.size for own, c in self.terms.items())))


class Observable(Quantity):
    """One number of the amplitude. Each direct subclass is one kind of them."""

    @property
    def is_auxiliary(self) -> bool:
        """Tell whether it only serves to state a condition, so that no user names or reads it."""
        return False

    @classmethod
    def named(cls, name: str) -> Self | None:
        """Return the observable of this kind that has the name, or None if there is none.

        This default serves a kind that has only one member.
        """
        return cls() if cls().name == name else None

    def obstacle(self, theory: "Theory") -> str:
        """Return why the theory does not have this observable, or an empty string if it does."""
        return ""

    @property
    def tex(self) -> str:
        """Return its symbol on figures, in TeX. If that is empty, they show its name."""
        return ""

    @property
    def size(self) -> float:
        """Return the order of magnitude that it has in a strongly coupled amplitude."""
        return 1.0

    @property
    def terms(self) -> dict["Observable", Fraction]:
        return {self: Fraction(1)}

    def orders(self, flavours: int) -> Orders:
        """Return the amplitude that it is taken from. By default that is M."""
        return OF_M

    def reduced(self, flavours: int) -> dict["Observable", int]:
        """Return it as a sum of observables between which crossing leaves no relation."""
        return {self: 1}

    @property
    def solved_name(self) -> str:
        """Return the name that it has as a term of a combination."""
        return f"{self.name}^2" if self.is_squared else self.name


@dataclass(frozen=True)
class Combination(Quantity):
    """A sum of observables, such as `g3 - 1/2*g2`. A coupling enters squared, as `g_H^2`.

    Each coefficient is kept as text, so that a decimal stays a decimal in the name.
    """

    coefficients: tuple[tuple[Observable, str], ...]

    @cached_property
    def name(self) -> str:
        parts = []
        for observable, coefficient in self.coefficients:
            size = coefficient.removeprefix("-")
            factor = "" if size == "1" else size + ("*" if "/" in size else " ")
            parts.append(f"{'-' * (size != coefficient)}{factor}{observable.solved_name}")
        return " + ".join(parts).replace(" + -", " - ")

    @cached_property
    def terms(self) -> dict[Observable, Fraction]:
        return {observable: Fraction(text) for observable, text in self.coefficients}


def call_name(head: str, *arguments: Fraction | int) -> str:
    """Return the name of an observable with arguments, such as `M(2, 0.5)`."""
    return f"{head}({', '.join(exact_text(Fraction(own)) for own in arguments)})"


def arguments_in(name: str, head: str, whole: int, others: int = 0) -> list[Any] | None:
    """Undo `call_name`, for a name whose first arguments are so many `whole` numbers >= 0.

    So many `others` follow those. The result is None if the name has another head or form.
    """
    pattern = ", ".join([r"(\d+)"] * whole + [f"({_ARGUMENT})"] * others)
    if not (found := re.fullmatch(rf"{head}\({pattern}\)", name, re.ASCII)):
        return None
    return [*map(int, found.groups()[:whole]), *map(Fraction, found.groups()[whole:])]


def wave_in(name: str, head: str, others: int = 0) -> tuple[list[Any], int | None] | None:
    """Undo `call_name` for a spin, perhaps an isospin, and so many `others` arguments.

    Return the arguments without the isospin, and then that. The result is None for another form.
    """
    if found := arguments_in(name, head, 2, others):
        return [found[0], *found[2:]], found[1]
    found = arguments_in(name, head, 1, others)
    return (found, None) if found else None


def channel_orders(isospin: int | None, flavours: int) -> Orders:
    """Return the orders of the channel with this isospin, or of M if it is None."""
    return OF_M if isospin is None else channels_of(flavours)[isospin].orders


def sum_of(coefficients: Mapping[Observable, str]) -> Quantity:
    """Return the combination with these coefficients, or the observable if that is all it is."""
    combination = Combination(tuple(coefficients.items()))
    return next((own for own in coefficients if own.name == combination.name), combination)


def find_observable(name: str) -> Observable | None:
    return next(filter(None, (kind.named(name) for kind in Observable.__subclasses__())), None)


def observable_named(name: str) -> Observable:
    """Return the observable of a name that dispboot has written to a file."""
    if observable := find_observable(name):
        return observable
    raise StorageError(f"this dispboot has no observable {name!r}; a later one may have stored it")


@lru_cache(maxsize=1024)
def quantity_named(name: str) -> Quantity:
    """Return the observable or the combination of a name that dispboot has written to a file."""
    if observable := find_observable(name):
        return observable
    terms = (_TERM.findall(term)[0] for term in name.replace(" - ", " + -").split(" + "))
    named = ((own.removesuffix("^2"), sign + (size or "1")) for sign, size, own in terms)
    return sum_of({observable_named(own): coefficient for own, coefficient in named})


def expanded(weights: Mapping[Quantity, Number]) -> dict[Observable, Number]:
    """Return a weighted sum of quantities as one of observables. Exact weights stay exact."""
    total: dict[Observable, Number] = {}
    for quantity, weight in weights.items():
        for observable, coefficient in quantity.terms.items():
            term = weight * (coefficient if isinstance(weight, Fraction) else float(coefficient))
            total[observable] = total.get(observable, 0) + term
    return total
