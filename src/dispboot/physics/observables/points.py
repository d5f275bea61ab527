"""The amplitude at a point below its cuts, and at the threshold."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Self

from dispboot.exact import exact_text
from dispboot.physics.kinematics import THRESHOLD, crossed
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.observables.quantities import Observable, arguments_in, call_name
from dispboot.precision.legendre import leading_coefficient

if TYPE_CHECKING:
    from dispboot.physics.theory import Theory

# A point must be this far below each cut. Its integrals take ever more nodes as it comes closer.
_LEAST_DISTANCE = Fraction(1, 10**6)


@dataclass(frozen=True)
class Point(Observable):
    """M(s, t) with its poles, at real s, t and u below 4."""

    s: Fraction
    t: Fraction

    @classmethod
    def named(cls, name: str) -> Self | None:
        place = arguments_in(name, "M", 0, 2)
        return cls(*place) if place else None

    def obstacle(self, theory: "Theory") -> str:
        variables = {"s": self.s, "t": self.t, "u": crossed(self.s, self.t)}
        for name, x in variables.items():
            if x > THRESHOLD - _LEAST_DISTANCE:
                hint = "; M(4, 0) is 32 pi length(0)" if x <= THRESHOLD else ""
                return f"{self} has {name} = {exact_text(x)}, but s, t and u must be below 4{hint}"
            for b in (b for b in theory.particles if b.mass2 == x):
                return f"{self} lies on the pole of {b.name}, since {name} is its mass squared"
        if abs(self.same_as.t) >= theory.t_limit:
            return f"{self} has no s, t or u that is nearer to 0 than the lightest spinning pole"
        return ""

    @property
    def name(self) -> str:
        return call_name("M", self.s, self.t)

    @property
    def tex(self) -> str:
        return self.name.replace(" ", r"\,")

    @property
    def size(self) -> float:
        return coupling_unit()

    @property
    def same_as(self) -> "Point":
        """Return the crossed point whose t is nearest to 0, where partial waves converge best."""
        variables = (self.s, self.t, crossed(self.s, self.t))
        t, *others = sorted(variables, key=lambda x: (abs(x), x))
        return Point(max(others), t)


@dataclass(frozen=True)
class Length(Observable):
    """The scattering length of a wave: the limit of Re a_l / (2 q**2l), with q**2 = s/4 - 1.

    This is the convention for pions. The paper's l_l, in section 2.2, is twice as large. At s = 4,
    where u = -t, the partial-wave series becomes a power series,

        M(4, t) = 32 pi sum_l `factor`_l length(l) t**l.

    An amplitude has scattering lengths only if it is finite at the threshold (`ThresholdPole`).
    """

    spin: int

    @classmethod
    def named(cls, name: str) -> Self | None:
        spin = arguments_in(name, "length", 1)
        return cls(*spin) if spin else None

    def obstacle(self, theory: "Theory") -> str:
        return theory.lack_of_wave(self.spin)

    @property
    def name(self) -> str:
        return call_name("length", self.spin)

    @property
    def tex(self) -> str:
        return rf"\mathrm{{length}}_{{{self.spin}}}"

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
    is_auxiliary = True

    @classmethod
    def named(cls, name: str) -> Self | None:
        spin = arguments_in(name, "threshold_pole", 1)
        return cls(*spin) if spin else None

    @property
    def name(self) -> str:
        return call_name("threshold_pole", self.spin)

    @property
    def size(self) -> float:
        return Length(self.spin).size
