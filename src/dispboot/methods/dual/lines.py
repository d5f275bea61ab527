"""The lines along which the amplitude obeys a dispersion relation.

With s' = s - 4/3, crossing makes M a function of x = (s'**2 + t'**2 + u'**2) / 2 and y = s't'u'.
On a line y = c - a x it is a function of x with one cut, and t' tends to a at high energy.
Fixed t is the line with a = t' and c = t'**3. The central lines, with c = 0, pass through the
symmetric point.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dispboot.physics.problem import SYMMETRIC_POINT, THRESHOLD, Problem
from dispboot.precision.reals import real, sqrt

# Below t = -4 a line meets each x at two energies, with opposite signs, so v cannot be negative.
_LOWEST_T = 3.9
# Shares of the largest t that is allowed. The last decides the sign at high spins.
_POSITIVE = (0.33, 0.65, 0.9875)
# Up to this nt no line needs more than analyticity at fixed t.
_MOST_FIXED_ONLY = 10
# The range of -a of the central lines beyond that, which reach t < -4 at high energy. At low
# energy their z is imaginary, and from -a = 17 on their P_l would outgrow that of the highest t.
_STEEP = (3, 15)
_ANCHOR = Fraction(-64)
# The further central lines that a Taylor coefficient needs, by their a.
_FOR_SLOPE = {"g3": (Fraction(-1, 4),), "g5": (Fraction(-1, 4), Fraction(-1, 2))}


@dataclass(frozen=True)
class Line:
    a: Fraction
    c: Fraction
    anchor: Fraction = _ANCHOR  # the x at which its relation is subtracted

    @staticmethod
    def of_fixed(t: Fraction) -> "Line":
        return Line(t - SYMMETRIC_POINT, (t - SYMMETRIC_POINT) ** 3)

    @property
    def t(self) -> Fraction:
        """At infinite energy."""
        return self.a + SYMMETRIC_POINT

    @property
    def is_fixed(self) -> bool:
        return self.c == self.a**3

    @property
    def physical_from(self) -> Fraction | None:
        """The energy from which its angle is physical, so that Re M has partial waves."""
        if self.t > 0:
            return None
        return THRESHOLD - self.t if self.is_fixed else SYMMETRIC_POINT - 3 * self.a

    def x(self, s: Any) -> tuple[Any, Any]:
        """At energies, with its derivative."""
        number = _number_like(s)
        a, shifted = number(self.a), s - number(SYMMETRIC_POINT)
        x, slope = shifted * (shifted + a) + a * a, 2 * shifted + a
        if self.is_fixed:
            return x, slope
        pole = number(self.a**3 - self.c) / (shifted - a)
        return x + pole, slope - pole / (shifted - a)

    def w(self, s: np.ndarray) -> np.ndarray:
        """The map of the x plane, cut where the angle is physical, to the unit disc."""
        number, edge = _number_like(s), self.x(self.physical_from)[0]
        gap = (number(edge) - self.x(s)[0]) / number(edge - self.anchor)
        root = sqrt(abs(gap)).astype(np.result_type(gap, complex))
        root[gap < 0] *= -1j
        return 2 / (1 + root) - 1

    def angle(self, excess: Any) -> Any:
        """z**2 - 1, for the cosine z of the scattering angle at s = 4 + excess."""
        number = _number_like(excess)
        t = number(self.t)
        if self.is_fixed:
            return 4 * t * (excess + t) / (excess * excess)
        constant = number((32 * self.t + 16 * self.a) / 9 - self.c)
        return 4 * (t * excess * (excess + 4) + constant) / (excess * excess * (excess + (4 - t)))

    def meets(self, other: "Line") -> Fraction:
        return (self.c - other.c) / (self.a - other.a)


def lines_of(problem: Problem, observables: Collection[str] = ()) -> tuple[Line, ...]:
    """Forward scattering is the first."""
    nt, positive = problem.nt, _positive_nodes(problem)
    negative = [_short(-_LOWEST_T * math.sin(math.pi * j / (2 * nt - 2)) ** 2) for j in range(nt)]
    slopes = sorted({a for name in observables for a in _FOR_SLOPE.get(name, ())})
    if nt > _MOST_FIXED_ONLY and not problem.spinning:
        roots = np.linspace(math.sqrt(_STEEP[0]), math.sqrt(_STEEP[1]), (nt - 7) // 2)
        slopes += [-_short(root**2) for root in roots]
    return (*map(Line.of_fixed, [*negative, *positive]), *(Line(a, Fraction(0)) for a in slopes))


def _positive_nodes(problem: Problem) -> list[Fraction]:
    limit = float(problem.t_limit)
    nodes = [_short(share * limit) for share in _POSITIVE]
    if problem.t_limit > SYMMETRIC_POINT:
        nodes.remove(min(nodes[:-1], key=lambda t: abs(t - SYMMETRIC_POINT)))
        nodes.append(SYMMETRIC_POINT)
    return sorted(nodes)


def _short(value: float) -> Fraction:
    return Fraction(f"{value:.6g}")


def _number_like(value: Any) -> Callable[[Fraction], Any]:
    """A line's formulas serve exact numbers, doubles and MPFR numbers."""
    if isinstance(value, Fraction):
        return Fraction
    return real if np.asarray(value).dtype == object else float
