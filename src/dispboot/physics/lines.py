"""The lines in the Mandelstam plane along which the amplitude obeys a dispersion relation.

Put s' = s - 4/3, and likewise t', u' and mu'. Crossing makes M a function of

    x = (s'**2 + t'**2 + u'**2) / 2    and    y = s't'u'.

A *line* is straight in these variables, y = c - a x. On it M is a function of x with one cut, and

    x = (s'**3 - c) / (s' - a).

At high energy t' tends to the *slope* a. Fixed t is the line with a = t' and c = t'**3. The
*central lines* have c = 0, and so pass through the symmetric point s = t = u = 4/3. See also "The
projection" in docs/method.md, where the slope is called alpha.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, crossed
from dispboot.precision.reals import real


@dataclass(frozen=True)
class Line:
    """The line y = c - a x."""

    a: Fraction
    c: Fraction = Fraction(0)

    @classmethod
    def of_fixed(cls, t: Fraction) -> Self:
        return cls(t - SYMMETRIC_POINT, (t - SYMMETRIC_POINT) ** 3)

    @classmethod
    def central_through(cls, s: Fraction, t: Fraction) -> Self:
        return cls(central_slope(s, t))

    @property
    def t(self) -> Fraction:
        """The value of t that the line tends to at infinite energy."""
        return self.a + SYMMETRIC_POINT

    @property
    def is_fixed(self) -> bool:
        return self.c == self.a**3

    @property
    def physical_from(self) -> Fraction | None:
        """Return the energy above which the line's angle is physical, or None if it never is.

        From there on, Re M on the line is the sum of its partial waves.
        """
        if self.t > 0:
            return None
        return THRESHOLD - self.t if self.is_fixed else SYMMETRIC_POINT - 3 * self.a

    def x(self, s: Any) -> tuple[Any, Any]:
        """Return x and dx/ds at the energies s."""
        number = number_like(s)
        a, shifted = number(self.a), s - number(SYMMETRIC_POINT)
        x, slope = shifted * (shifted + a) + a * a, 2 * shifted + a
        if self.is_fixed:
            return x, slope
        pole = number(self.a**3 - self.c) / (shifted - a)
        return x + pole, slope - pole / (shifted - a)

    def angle(self, excess: Any) -> Any:
        """Return z**2 - 1, for the cosine z of the scattering angle at s = 4 + excess."""
        number = number_like(excess)
        t = number(self.t)
        if self.is_fixed:
            return 4 * t * (excess + t) / (excess * excess)
        constant = number((32 * self.t + 16 * self.a) / 9 - self.c)
        return 4 * (t * excess * (excess + 4) + constant) / (excess * excess * (excess + (4 - t)))

    def cosine_squared(self, excess: Any) -> Any:
        """Return z**2 at s = 4 + excess. On a central line it is negative at low energies."""
        return 1 + self.angle(excess)

    def meets(self, other: "Line") -> Fraction:
        """Return the x at which this line crosses the other."""
        return (self.c - other.c) / (self.a - other.a)


def central_slope(s: Any, t: Any) -> Any:
    """Return a = -y/x, which names the central line through the point (s, t)."""
    centre = number_like(s)(SYMMETRIC_POINT)
    first, second, third = s - centre, t - centre, crossed(s, t) - centre
    return -2 * first * second * third / (first * first + second * second + third * third)


def central_kernel(line: Line, mu: Any, s: Any) -> tuple[Any, Any, Any]:
    """Return the parts w, x_mu and x of the kernel w x / (x_mu - x) of a central line.

    Here x and x_mu are the line's x at the energies s and mu, and w = dlog(x_mu)/dmu.
    The dispersion relation is

        M(s) = M(4/3, 4/3) + (1/pi) int dmu Im M(mu) w x / (x_mu - x),

    with both M on the line. Its kernel equals 1/(mu - s) + 1/(mu - t) + 1/(mu - u) - 3/mu'.
    """
    at_mu, slope = line.x(mu)
    return slope / at_mu, at_mu, line.x(s)[0]


def number_like(value: Any) -> Callable[[Fraction], Any]:
    """Return the function that gives a fraction the type of `value`: exact, double or MPFR."""
    if isinstance(value, Fraction):
        return Fraction
    return real if np.asarray(value).dtype == object else float
