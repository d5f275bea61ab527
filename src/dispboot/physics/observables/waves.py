"""A partial wave a_l(s) at one energy, in the normalisation of (2.10)."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Self

from dispboot.exact import exact_text
from dispboot.physics.kinematics import HIGHEST_NAMED_ENERGY, THRESHOLD, falloff_slope
from dispboot.physics.observables.quantities import Observable, arguments_in, call_name

if TYPE_CHECKING:
    from dispboot.physics.theory import Theory

# An energy must be this far above the left-hand cut, since the integral over the angle takes ever
# more nodes as it comes closer.
_LEAST_DISTANCE = Fraction(1, 100)


@dataclass(frozen=True)
class WaveBelow(Observable):
    """a_l(s) between its two cuts, where it is real."""

    spin: int
    s: Fraction

    @classmethod
    def named(cls, name: str) -> Self | None:
        place = arguments_in(name, "a", 1, 1)
        return cls(*place) if place else None

    def obstacle(self, theory: "Theory") -> str:
        if self.s > THRESHOLD:
            return f"{self} is complex above s = 4, so write Re {self} or Im {self}"
        if self.s == THRESHOLD:
            return f"{self} is at the threshold, so write length({self.spin})"
        cut = THRESHOLD - theory.nearest_singularity
        if self.s < cut + _LEAST_DISTANCE:
            ends = f"{exact_text(cut + _LEAST_DISTANCE)} on, since its left-hand cut ends at"
            return f"{self} needs an s from {ends} {exact_text(cut)}"
        for b in (b for b in theory.particles if b.mass2 == self.s):
            return f"{self} lies on the pole of {b.name}"
        return theory.lack_of_wave(self.spin)

    @property
    def name(self) -> str:
        return call_name("a", self.spin, self.s)

    @property
    def tex(self) -> str:
        return f"a_{{{self.spin}}}({exact_text(self.s)})"

    @property
    def size(self) -> float:
        excess = float(self.s - THRESHOLD)
        return float(excess * falloff_slope(excess, float(THRESHOLD))) ** self.spin


@dataclass(frozen=True)
class WavePart(Observable):
    """The `part`, Re or Im, of a_l(s + i `above`). Only a resonance takes it off the real axis."""

    part: str
    spin: int
    s: Fraction
    above: Fraction = Fraction(0)

    @classmethod
    def named(cls, name: str) -> Self | None:
        # A complex energy is written as in Re a(1, 29.5+5.7i).
        plain, is_complex = re.subn(r"\+([\d./]+)i\)$", r", \1)", name)
        place = arguments_in(plain, "(?:Re|Im) a", 1, 1 + is_complex)
        return cls(name[:2], *place) if place else None

    def obstacle(self, theory: "Theory") -> str:
        if self.s <= THRESHOLD:
            return f"{self} needs an s above 4. Below that the wave is real, and is called a(l, s)"
        if self.s > HIGHEST_NAMED_ENERGY:
            return f"{self} needs an s of at most {HIGHEST_NAMED_ENERGY}"
        return theory.lack_of_wave(self.spin)

    @property
    def is_auxiliary(self) -> bool:
        return bool(self.above)

    @property
    def name(self) -> str:
        real = call_name(f"{self.part} a", self.spin, self.s)
        return f"{real[:-1]}+{exact_text(self.above)}i)" if self.above else real

    @property
    def tex(self) -> str:
        return rf"\mathrm{{{self.part}}}\,a_{{{self.spin}}}({exact_text(self.s)})"
