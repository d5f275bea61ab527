"""The amplitude at a point below its cuts, and at the threshold."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Self

from dispboot.exact import exact_text
from dispboot.physics.flavours import OF_A, Orders, wave_arguments, wave_tex
from dispboot.physics.kinematics import THRESHOLD, crossed
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.observables.quantities import (
    Observable,
    arguments_in,
    call_name,
    channel_orders,
    wave_in,
)
from dispboot.precision.legendre import leading_coefficient

if TYPE_CHECKING:
    from dispboot.physics.theory import Theory

# A point must be this far below each cut. Its integrals take ever more nodes as it comes closer.
_LEAST_DISTANCE = Fraction(1, 10**6)


@dataclass(frozen=True)
class Point(Observable):
    """An amplitude with its poles, at real s, t and u below 4.

    Its `letter` is M. With flavours it may also be A, or T with an isospin (`physics.flavours`).
    """

    s: Fraction
    t: Fraction
    letter: str = "M"
    isospin: int | None = None

    @classmethod
    def named(cls, name: str) -> Self | None:
        if found := arguments_in(name, "T", 1, 2):
            return cls(found[1], found[2], "T", found[0])
        found = arguments_in(name, "[MA]", 0, 2)
        return cls(found[0], found[1], name[0]) if found else None

    def obstacle(self, theory: "Theory") -> str:
        if self.letter != "M" and not theory.has_flavours:
            return f"{self} needs flavours of 2 or more; one scalar has M(s, t) and a(l, s)"
        if cause := theory.lack_of_channel(self.isospin):
            return cause
        if not self.reduced(theory.flavours):
            return f"{self} is 0 in every amplitude, since it has t = u"
        for name, x in zip("stu", self.variables, strict=True):
            if x > THRESHOLD - _LEAST_DISTANCE:
                same = "T(I, 4, 0) is 32 pi length(0, I)"
                same = same if theory.has_flavours else "M(4, 0) is 32 pi length(0)"
                hint = f"; {same}" if x <= THRESHOLD else ""
                return f"{self} has {name} = {exact_text(x)}, but s, t and u must be below 4{hint}"
            for b in (b for b in theory.particles if b.mass2 == x):
                return f"{self} lies on the pole of {b.name}, since {name} is its mass squared"
        if abs(self.nearest_forward[1]) >= theory.t_limit:
            return f"{self} has no s, t or u that is nearer to 0 than the lightest spinning pole"
        return ""

    @property
    def name(self) -> str:
        return call_name(self.letter, *[self.isospin or 0] * (self.letter == "T"), self.s, self.t)

    @property
    def tex(self) -> str:
        symbol = self.letter + f"^{{{self.isospin}}}" * (self.isospin is not None)
        return call_name(symbol, self.s, self.t).replace(" ", r"\,")

    @property
    def size(self) -> float:
        return coupling_unit()

    @property
    def variables(self) -> tuple[Fraction, Fraction, Fraction]:
        return self.s, self.t, crossed(self.s, self.t)

    @property
    def nearest_forward(self) -> tuple[Fraction, Fraction]:
        """Return the crossed (s, t) whose t is nearest to 0, where partial waves converge best."""
        t, *others = sorted(self.variables, key=lambda x: (abs(x), x))
        return max(others), t

    def orders(self, flavours: int) -> Orders:
        return OF_A if self.letter == "A" else channel_orders(self.isospin, flavours)

    def reduced(self, flavours: int) -> dict[Observable, int]:
        """Return M at the `nearest_forward` point, or with flavours a sum of values of A."""
        if flavours == 1:
            return {Point(*self.nearest_forward): 1}
        weights = Counter[Observable]()
        for place, (x, weight) in enumerate(
            zip(self.variables, self.orders(flavours), strict=True)
        ):
            others = self.variables[:place] + self.variables[place + 1 :]
            weights[Point(x, min(others), "A")] += weight
        return {own: weight for own, weight in weights.items() if weight}


@dataclass(frozen=True)
class Length(Observable):
    """The scattering length of a wave: the limit of Re a_l / (2 q**2l), with q**2 = s/4 - 1.

    This is the convention for pions. The paper's l_l, in section 2.2, is twice as large. At s = 4,
    where u = -t, the partial-wave series becomes a power series,

        M(4, t) = 32 pi sum_l `factor`_l length(l) t**l.

    With flavours the wave has an isospin, whose T_I takes the place of M. An amplitude has
    scattering lengths only if it is finite at the threshold (`ThresholdPole`).
    """

    spin: int
    isospin: int | None = None

    @classmethod
    def named(cls, name: str) -> Self | None:
        found = wave_in(name, "length")
        return cls(found[0][0], found[1]) if found else None

    def obstacle(self, theory: "Theory") -> str:
        cause = theory.lack_of_wave(self.spin, self.isospin)
        if theory.has_flavours and self.isospin is None:
            return f"{cause}; write length({self.spin}, I) for the isospin I"
        return cause

    def orders(self, flavours: int) -> Orders:
        return channel_orders(self.isospin, flavours)

    @property
    def name(self) -> str:
        return call_name("length", *wave_arguments(self.spin, self.isospin))

    @property
    def tex(self) -> str:
        return rf"\mathrm{{length}}{wave_tex(self.spin, self.isospin)}"

    @property
    def size(self) -> float:
        return float(THRESHOLD) ** -self.spin

    @property
    def factor(self) -> Fraction:
        return (2 * self.spin + 1) * leading_coefficient(self.spin) / 2**self.spin

    def of_scalar_poles(self, mass2: Fraction) -> Fraction:
        """Return 32 pi times the scattering length of a scalar's three poles, for g = 1."""
        direct = 0 if self.spin else 1 / (mass2 - THRESHOLD)
        return (direct + 2 / mass2 ** (self.spin + 1)) / self.factor


@dataclass(frozen=True)
class ThresholdPole(Observable):
    """The C of a wave that has a_l / (2 q**2l) = C / sqrt(4 - s) + ... at the threshold.

    Unitarity allows such a term, but a wave has a scattering length only if C is zero.
    """

    spin: int
    isospin: int | None = None
    is_auxiliary = True

    @classmethod
    def named(cls, name: str) -> Self | None:
        found = wave_in(name, "threshold_pole")
        return cls(found[0][0], found[1]) if found else None

    def orders(self, flavours: int) -> Orders:
        return channel_orders(self.isospin, flavours)

    @property
    def name(self) -> str:
        return call_name("threshold_pole", *wave_arguments(self.spin, self.isospin))

    @property
    def size(self) -> float:
        return Length(self.spin).size
