"""The integral over the scattering angle in `projection`, which gives the partial waves of Re M.

At a given s, Re M is an analytic function of the slope a of the central line through (s, z). So it
is computed on a few dozen lines that all energies share, and is interpolated from them to the
Gauss nodes in z. Both steps converge geometrically, at rates that the nearest singularity sets.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dispboot.errors import PrecisionError
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.angular import upper_half_rule
from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, falloff_slope
from dispboot.physics.lines import Line, central_slope
from dispboot.precision.fixed import Fixed
from dispboot.precision.legendre import legendre
from dispboot.precision.products import matmul
from dispboot.precision.reals import Reals, log, real, reals

# This is enough for any smax, but an amplitude may be asked for its waves far above that.
_MOST_ANGLES = 4000


class AngularRule:
    """The central lines and the angles that give the waves at `energies` to `bits` places."""

    def __init__(self, problem: DispersiveProblem, bits: int, energies: Sequence[Fraction]) -> None:
        self._problem, self._bits, self._energies = problem, bits, energies
        # M is singular at t = limit. Two lines meet that t: the one through the lowest of the
        # energies, and the one that tends to it at infinite energy. The smaller slope counts.
        limit = problem.theory.t_limit
        self._singular = float(min(central_slope(min(energies), limit), limit - SYMMETRIC_POINT))
        self._angle_count = self._needed_angles()
        self.lines = self._chebyshev_lines()

    def series(self, low: int) -> Reals:
        """Return the matrices [energy, l, line] that take Re M to 16 pi (2l + 1) Re a_l.

        They are rounded to the limb `low`. The caller sets the working precision.
        """
        moments, to_angles = self.factors(reals(self._energies))
        factors = Fixed.from_reals(moments, low), Fixed.from_reals(to_angles, low)
        return matmul(*factors, low).to_reals()

    def factors(self, energies: Reals) -> tuple[Reals, Reals]:
        """Return the factors [l, angle] and [energy, angle, line] of `series`.

        The `energies` may be complex, if their real parts are among the rule's own.
        """
        spins, (z, weights) = self._problem.spins, upper_half_rule(self._angle_count)
        norms, s = 2 * np.array(spins, dtype=object)[:, None] + 1, energies[:, None]
        moments = norms * legendre(z, spins[-1])[:, ::2].T * weights
        return moments, self._interpolation(central_slope(s, (s - 4) * (z - 1) / 2))

    def _interpolation(self, slopes: Reals) -> Reals:
        """Return the barycentric weights [energy, angle, line] of the lines at other slopes."""
        places = log(real(self._singular) - slopes)
        nodes = log(real(self._singular) - reals(line.a for line in self.lines))
        apart = nodes[:, None] - nodes
        np.fill_diagonal(apart, 1)
        weights = (1 / apart.prod(axis=1)) / (places[:, :, None] - nodes)
        return weights * (1 / weights.sum(axis=2, keepdims=True))

    def _chebyshev_lines(self) -> list[Line]:
        """Return lines at the Chebyshev points of the logarithm of the distance to the singular a.

        In that variable Re M is analytic within pi of the real axis, which sets the bits that each
        line gains. The polynomials P_l in Im M take up to lmax/2 lines more.
        """
        lowest, top = float(min(self._energies)), float(max(self._energies))
        forward, right_angle = central_slope(lowest, 0.0), central_slope(top, 2 - top / 2)
        first, last = math.log(self._singular - forward), math.log(self._singular - right_angle)
        middle, half = (first + last) / 2, (last - first) / 2
        bits_per_line = math.asinh(math.pi / half) / math.log(2)
        count = math.ceil(self._bits / bits_per_line + self._problem.lmax / 2)
        places = middle + half * np.polynomial.chebyshev.chebpts1(count)
        return [Line(Fraction(self._singular - math.exp(place))) for place in places]

    def _needed_angles(self) -> int:
        """Return the number n of Gauss nodes with z > 0.

        The error falls like rho**(4n - l), with the rho of (5.6) at the highest energy. As a
        margin, n is chosen for twice the largest l.
        """
        excess = float(max(self._energies) - THRESHOLD)
        rho = excess * falloff_slope(excess, float(self._problem.theory.t_limit))
        if self._bits > 4 * _MOST_ANGLES * -math.log2(rho):
            raise PrecisionError(f"s = {excess + 4:g} is too high to project the partial waves")
        return math.ceil((self._bits / -math.log2(rho) + 2 * self._problem.lmax) / 4)
