"""The numbers that a study can bound or hold. Each is linear in the amplitude.

An `Observable` is one such number, and a `Combination` is a sum of them with exact coefficients.
Both are a `Quantity`. A quantity has a name, such as `g2` or `g0 + 8 g2`, by which it goes in
tables and stored files. `config` parses what users type, and `quantity_named` reads a name back.

The amplitude is linear in the square of a coupling, while users give and read |g|. So a value is
either "as solved", with couplings squared, or "as shown".
"""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, ClassVar, Self, TypeVar

from dispboot.errors import StorageError
from dispboot.physics.kinematics import SYMMETRIC_POINT

if TYPE_CHECKING:
    from dispboot.physics.theory import Theory

Number = TypeVar("Number", float, Fraction)
# This splits a term of a combination's name into its sign, its coefficient's size and the rest.
_TERM = re.compile(r"(-?)(?:(\d[-+\d./e]*)[ *])?(.*)", re.DOTALL)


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
        """Return the power of 2 nearest to its largest coefficient.

        A solver gets the quantity in this unit, since its tolerances suit terms of about 1.
        """
        return 2.0 ** round(math.log2(max(map(abs, self.terms.values()))))


class Observable(Quantity):
    """One number of the amplitude. Each direct subclass is a kind that configs can name."""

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
    def terms(self) -> dict["Observable", Fraction]:
        return {self: Fraction(1)}

    @property
    def solved_name(self) -> str:
        """Return the name that it has as a term of a combination."""
        return f"{self.name}^2" if self.is_squared else self.name


@dataclass(frozen=True)
class Taylor(Observable):
    """The coefficient of sigma**m (s't'u')**n in the amplitude less its scalar poles.

    With s' = s - 4/3, likewise t' and u', and sigma = s'**2 + t'**2 + u'**2,

        M / (32 pi) = g0 + g2 sigma + g3 s't'u' + g4 sigma**2 + g5 sigma s't'u' + ...

    Its g0 and g2 are those of (3.1).
    """

    m: int
    n: int

    @classmethod
    def named(cls, name: str) -> "Taylor | None":
        return next((own for own in TAYLOR_COEFFICIENTS if own.name == name), None)

    def obstacle(self, theory: "Theory") -> str:
        cause = f"{self} is taken at t = 4/3, beyond the lightest spinning pole"
        return "" if theory.t_limit > SYMMETRIC_POINT else cause

    @property
    def name(self) -> str:
        return f"g{2 * self.m + 3 * self.n}"

    @property
    def tex(self) -> str:
        return f"g_{self.name[1:]}"


G0, G2, G3, G4, G5 = Taylor(0, 0), Taylor(1, 0), Taylor(0, 1), Taylor(2, 0), Taylor(1, 1)
TAYLOR_COEFFICIENTS = (G0, G2, G3, G4, G5)


@dataclass(frozen=True)
class Coupling(Observable):
    """The coupling |g| of the bound state with this name. Its poles carry g**2: (4.1) and (5.2)."""

    particle: str
    is_squared = True

    @classmethod
    def named(cls, name: str) -> Self | None:
        return cls(name[2:]) if re.fullmatch(r"g_[^ ^]+", name) else None

    @property
    def name(self) -> str:
        return f"g_{self.particle}"

    @property
    def tex(self) -> str:
        can_be_typeset = self.particle.isascii() and self.particle.rstrip("*'").isalnum()
        return rf"|g_{{\mathrm{{{self.particle}}}}}|" if can_be_typeset else ""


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
