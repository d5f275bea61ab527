"""A partial wave a_l(s) at one energy, in the normalisation of (2.10).

With flavours a wave has an isospin, which follows the spin in its name.
"""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Self

from dispboot.exact import exact_text
from dispboot.physics.flavours import Orders, wave_arguments, wave_tex
from dispboot.physics.kinematics import HIGHEST_NAMED_ENERGY, THRESHOLD, falloff_slope
from dispboot.physics.observables.quantities import Observable, call_name, channel_orders, wave_in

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
    isospin: int | None = None

    @classmethod
    def named(cls, name: str) -> Self | None:
        found = wave_in(name, "a", 1)
        return cls(found[0][0], found[0][1], found[1]) if found else None

    def orders(self, flavours: int) -> Orders:
        return channel_orders(self.isospin, flavours)

    def obstacle(self, theory: "Theory") -> str:
        if self.s > THRESHOLD:
            return f"{self} is complex above s = 4, so write Re {self} or Im {self}"
        if self.s == THRESHOLD:
            length = call_name("length", *wave_arguments(self.spin, self.isospin))
            return f"{self} is at the threshold, so write {length}"
        cut = THRESHOLD - theory.nearest_singularity
        if self.s < cut + _LEAST_DISTANCE:
            ends = f"{exact_text(cut + _LEAST_DISTANCE)} on, since its left-hand cut ends at"
            return f"{self} needs an s from {ends} {exact_text(cut)}"
        for b in (b for b in theory.particles if b.mass2 == self.s):
            return f"{self} lies on the pole of {b.name}"
        return theory.lack_of_wave(self.spin, self.isospin)

    @property
    def name(self) -> str:
        return call_name("a", *wave_arguments(self.spin, self.isospin), self.s)

    @property
    def tex(self) -> str:
        return f"a{wave_tex(self.spin, self.isospin)}({exact_text(self.s)})"

    @property
    def size(self) -> float:
        excess = float(self.s - THRESHOLD)
        return abs(float(excess * falloff_slope(excess, float(THRESHOLD)))) ** self.spin


@dataclass(frozen=True)
class WavePart(Observable):
    """The `part`, Re or Im, of a_l(s + i `above`). Only a resonance takes it off the real axis."""

    part: str
    spin: int
    s: Fraction
    above: Fraction = Fraction(0)
    isospin: int | None = None

    @classmethod
    def named(cls, name: str) -> Self | None:
        # A complex energy is written as in Re a(1, 29.5+5.7i).
        plain, is_complex = re.subn(r"\+([\d./]+)i\)$", r", \1)", name)
        if not (found := wave_in(plain, "(?:Re|Im) a", 1 + is_complex)):
            return None
        (spin, s, *above), isospin = found
        return cls(name[:2], spin, s, above[0] if above else Fraction(0), isospin)

    def orders(self, flavours: int) -> Orders:
        return channel_orders(self.isospin, flavours)

    def obstacle(self, theory: "Theory") -> str:
        if self.s <= THRESHOLD:
            below = "a(l, I, s)" if theory.has_flavours else "a(l, s)"
            return f"{self} needs an s above 4. Below that the wave is real, and is called {below}"
        if self.s > HIGHEST_NAMED_ENERGY:
            return f"{self} needs an s of at most {HIGHEST_NAMED_ENERGY}"
        return theory.lack_of_wave(self.spin, self.isospin)

    @property
    def is_auxiliary(self) -> bool:
        return bool(self.above)

    @property
    def name(self) -> str:
        real = call_name(f"{self.part} a", *wave_arguments(self.spin, self.isospin), self.s)
        return f"{real[:-1]}+{exact_text(self.above)}i)" if self.above else real

    @property
    def tex(self) -> str:
        indices = wave_tex(self.spin, self.isospin)
        return rf"\mathrm{{{self.part}}}\,a{indices}({exact_text(self.s)})"
