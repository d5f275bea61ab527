"""The lines y = c - a x on which the dual takes its sum rules.

`physics.lines` defines x, y and the lines, and "The sum rules" in docs/dual.md has a table of those
that are used. Rules refer to a line by its index, so their order matters:

1. nt lines at fixed t <= 0, at Chebyshev points. The first is the *forward line*, t = 0.
2. Three lines at fixed t > 0. Their angle is never physical.
3. The central lines with small slopes that g3, g5 and their like need, if those are asked for.
4. The *steep* central lines, if nt is large and no bound state spins. At high energy the steeper
   ones reach t < -4, where no line at fixed t can be used.
5. Lines at fixed t just below 0, if the scattering length of an S or a P wave is asked for.

`observables.lines_for` adds a line at the end for each point and each wave that is asked for.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dispboot.methods.dual.problem import DualProblem
from dispboot.physics import lines
from dispboot.physics.kinematics import SYMMETRIC_POINT
from dispboot.precision.reals import sqrt

# The lines at fixed t go down to minus this. Below t = -4 a line meets an x at two energies, with
# opposite signs of dx/ds, so its kernel cannot make v negative at both.
_LOWEST_T = 3.9
# The lines with t > 0 lie at these shares of `Theory.t_limit`. The P_l of the last grows fastest,
# so that line decides the sign of v at high spins. The values are empirical.
_POSITIVE = (0.33, 0.65, 0.9875)
# Steep lines assume more than analyticity at fixed t, so there are none up to the first of these
# values of nt. Above it there is one for every 2 by which nt exceeds the second. Both are choices.
_MOST_FIXED_ONLY, _STEEP_OFFSET = 10, 7
# This is the range of -a of the steep lines. At low energy their z is imaginary, and from -a = 17
# on their P_l would outgrow that of the highest t.
_STEEP = (3, 15)
# The lines of the fifth group approach t = 0 by this ratio, down to this distance. Both values are
# empirical: closer or denser lines take longer, and gain about a thousandth of the bound.
_FORWARD_RATIO, _NEAREST_FORWARD = 5, 1e-4
# With flavours the ratio is this, which loses half a percent of the bound and saves half the time.
_FLAVOURED_RATIO = 12
# Beside them there are at most this many steep lines. With six, the search's doubles no longer
# resolve the functional at the energies where those become physical.
_MOST_STEEP_AT_THRESHOLD = 3
# The anchor is a point below the cut of every line. Certificates assume this value.
_ANCHOR = Fraction(-64)


@dataclass(frozen=True)
class Line(lines.Line):
    """A line with its *anchor* x_r, the point at which its dispersion relation is subtracted."""

    anchor: Fraction = _ANCHOR

    @property
    def is_steep(self) -> bool:
        return not self.is_fixed and -self.a >= _STEEP[0]

    def w(self, s: np.ndarray) -> np.ndarray:
        """Return the conformal variable w at the energies s, just above the cut.

            w = (1 - q) / (1 + q),    q**2 = (x_c - x) / (x_c - x_r).

        Here x_c is the x from which the angle is physical, so the line must have t <= 0. This maps
        the x plane, cut from x_c on, to the unit disc. It takes x_r to 0, x_c to 1 and infinity to
        -1, and the cut to the unit circle.
        """
        number, edge = lines.number_like(s), self.x(self.physical_from)[0]
        square = (number(edge) - self.x(s)[0]) / number(edge - self.anchor)
        q = sqrt(abs(square)).astype(np.result_type(square, complex))
        q[square < 0] *= -1j
        return 2 / (1 + q) - 1


def lines_of(
    problem: DualProblem, central: Sequence[Fraction] = (), at_threshold: bool = False
) -> tuple[Line, ...]:
    """Return the lines in the module's order. `central` has the slopes a of the third group.

    The fifth group is there only if the rules are to resolve the amplitude `at_threshold`.
    """
    nt, positive = problem.nt, _positive_nodes(problem)
    negative = [_short(-_LOWEST_T * math.sin(math.pi * j / (2 * nt - 2)) ** 2) for j in range(nt)]
    slopes = list(central)
    if nt > _MOST_FIXED_ONLY and not problem.theory.spinning:
        count = min((nt - _STEEP_OFFSET) // 2, _MOST_STEEP_AT_THRESHOLD if at_threshold else nt)
        roots = np.linspace(math.sqrt(_STEEP[0]), math.sqrt(_STEEP[1]), count)
        slopes += [-_short(root**2) for root in roots]
    ratio = _FLAVOURED_RATIO if problem.theory.has_flavours else _FORWARD_RATIO
    near = _near_forward(negative[1], ratio) if at_threshold else []
    return (*map(Line.of_fixed, [*negative, *positive]), *map(Line, slopes), *near)


def _near_forward(next_t: Fraction, ratio: int) -> list[Line]:
    """Return lines at fixed t between the forward line and the one at `next_t`.

    A line brings in Re M only from s = 4 - t on. So these give the sum rules a hold on the real
    parts of the waves next to the threshold, which decide a scattering length.
    """
    first = float(-next_t)
    count = int(math.log(first / _NEAREST_FORWARD, ratio))
    return [Line.of_fixed(_short(-first / ratio**k)) for k in range(1, count + 1)]


def t_limit_of(lines: Sequence[Line]) -> Fraction:
    """Return the `Theory.t_limit` that `lines_of` made the lines for, to about six digits."""
    positive = [line.t for line in lines if line.t > 0]
    return positive[len(_POSITIVE) - 1] / Fraction(str(_POSITIVE[-1]))


def _positive_nodes(problem: DualProblem) -> list[Fraction]:
    """Return the three t > 0. If 4/3 is allowed, it replaces the nearer of the first two."""
    limit = float(problem.theory.t_limit)
    nodes = [_short(share * limit) for share in _POSITIVE]
    if problem.theory.t_limit > SYMMETRIC_POINT:
        nodes.remove(min(nodes[:-1], key=lambda t: abs(t - SYMMETRIC_POINT)))
        nodes.append(SYMMETRIC_POINT)
    return sorted(nodes)


def _short(value: float) -> Fraction:
    """Round to six digits, so that a line's exact numbers are short in files and certificates."""
    return Fraction(f"{value:.6g}")
