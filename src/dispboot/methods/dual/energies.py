"""The *position* p, a variable that covers all energies in a finite interval.

Pieces
------
The kernels of a line have a square-root branch point at the energy where its angle becomes
physical. Those energies, with SCALING and the one at which another line's P_l becomes the fastest
to grow, are the breaks 4 = s_0 < s_1 < ... A question may add some, such as its cutoff. They cut
the energies into *pieces*, of which the last ends at infinity. Piece n runs from p = n to n + 1,
with

    1/s = cos(theta)**2 / s_n + sin(theta)**2 / s_(n+1),    theta = (p - n) pi / 2.

That removes the square roots at both ends, so the kernels are smooth functions of p on each piece.

Channels
--------
With flavours the bound is a sum over three channels. The position then runs through all energies
three times, once for each isospin, so that other modules need not tell the channels apart. The one
with the isospin 1 is *odd*: its spins are l + 1 for the even l that other modules count. Its
amplitude is taken as s T_1 / (t - u) (see `components`), which contains the wave of spin l + 1 with

    P_(l+1)(z) / z    times    s / (s - 4).

The first factor takes the place of P_l in `waves`, and the second is the measure's `odd_factor`.

The measure
-----------
A kernel times dx/ds falls like 1/s**3. So all kernels are multiplied by s**3, which gives them a
limit at infinity, and throughout the package v and u include that factor. The integral of "The
bound" in docs/dual.md then reads

    int dp measure(p) sum_l (2l + 1) T(v, u),    measure = (ds/dp) / (2 pi S s**3),

with S = sqrt(1 - 4/s), and with the term T of `solvers.disc_program`.

Scaled energies
---------------
The number of spins that matter grows like sqrt(s). On the last piece, where s > SCALING, they are
not summed one by one. There z = cosh(xi) is near 1 on every line, and up to terms of order xi**4,

    P_l(cosh xi) = sqrt(xi / sinh xi) I_0(nu xi),    nu**2 = (l + 1/2)**2 + 1/12.

Let k = sqrt(s / SCALING), and let the spin l' have nu' = nu / k. Then

    P_l(cosh xi) = ratio**(1/4) P_l'(cosh k xi),    ratio = (sinh(k xi) / (k sinh xi))**2.

So the sum over l is replaced by k**2 times a sum over even l', at angles that are k times wider.
`angles` includes the widening, `factors` the ratio, and `measure` the k**2. Other modules can
therefore treat a scaled energy like any other, except that `integral` allows for the true spins
that lie between two l'. In the odd channel `factors` also has cosh(k xi) / cosh(xi).
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dispboot.methods.dual.lines import Line
from dispboot.physics.flavours import channels_of
from dispboot.physics.kinematics import THRESHOLD, phase_space
from dispboot.physics.normalisation import WAVE_UNIT_OVER_PI, coupling_unit
from dispboot.precision.reals import sqrt

# Above this s, fewer spins stand for all. A larger value makes that more accurate, but leaves more
# spins to be summed. The value is empirical.
SCALING = 2500
# The series in `_widened` runs in powers of about 4 t / SCALING. For the lines in use, this many
# terms leave an error below the rounding of doubles.
_SERIES_TERMS = 6


class Energies:
    """The positions for one set of lines. They run from 0 to `pieces`."""

    def __init__(
        self, lines: Sequence[Line], further: Sequence[Fraction] = (), flavours: int = 1
    ) -> None:
        self.lines, self.flavours = lines, flavours
        fixed = [line.t for line in lines if line.is_fixed]
        # Below this energy, P_l grows faster on the line of lowest t than on that of highest t.
        overtaking = max(THRESHOLD, THRESHOLD - min(fixed) - max(fixed))
        starts = [line.physical_from for line in lines if line.physical_from]
        breaks = sorted({overtaking, Fraction(SCALING), *starts, *further})
        self._lowest_spins = np.array([own.lowest_spin for own in channels_of(flavours)])
        self.pieces_a_channel, self.pieces = len(breaks), len(breaks) * len(self._lowest_spins)
        self._inverse = np.array([*(float(1 / s) for s in breaks), 0.0])
        self._velocity2 = np.array([*(float(1 - THRESHOLD / s) for s in breaks), 1.0])

    def channels(self, positions: np.ndarray) -> np.ndarray:
        """Return the index of each position's channel."""
        return positions.astype(int) // self.pieces_a_channel

    def odd(self, positions: np.ndarray) -> np.ndarray:
        """Return 1 for each position in the odd channel, and 0 for any other."""
        return self._lowest_spins[self.channels(positions)]

    def odd_factor(self, positions: np.ndarray) -> np.ndarray:
        """Return s / (s - 4) in the odd channel, and 1 in the others."""
        return np.where(self.odd(positions), 1 + 4 / self.excess(positions), 1)

    def excess(self, positions: np.ndarray) -> np.ndarray:
        """Return s - 4, as (1 - 4/s) / (1/s), which keeps its digits at the threshold."""
        return self._blend(self._velocity2, positions) / self._blend(self._inverse, positions)

    def is_scaled(self, positions: np.ndarray) -> np.ndarray:
        """Tell for each position whether its s lies above SCALING."""
        return positions % self.pieces_a_channel > self.pieces_a_channel - 1

    def measure(self, positions: np.ndarray) -> np.ndarray:
        """Return the module's measure at these positions, without the `odd_factor`."""
        positions = positions % self.pieces_a_channel
        piece, excess = positions.astype(int), self.excess(positions)
        width = self._inverse[piece] - self._inverse[piece + 1]
        # This is |d(1/s) / dp|, so that ds / s**3 = slope dp / s.
        slope = width * np.pi / 2 * np.sin(np.pi * (positions - piece))
        # Above SCALING, the factor k**2 turns that 1/s into 1/SCALING.
        per_energy = np.maximum(1 / (excess + 4), 1 / SCALING) / phase_space(excess)
        return WAVE_UNIT_OVER_PI / coupling_unit() * slope * per_energy

    def angles(self, excess: np.ndarray) -> np.ndarray:
        """Return z**2 - 1 as [energy, line], with the angles widened above SCALING.

        `excess` is s - 4, in doubles or in MPFR numbers, and the result is of the same kind.
        """
        angles, stretch, ratios = self._widened(excess)
        return angles * stretch * ratios

    def factors(self, positions: np.ndarray, excess: np.ndarray) -> np.ndarray:
        """Return s**3 ratio**(1/4), by which the kernels are multiplied, as [energy, line].

        `excess` is the s - 4 of the positions, as in `angles`.
        """
        angles, stretch, ratios = self._widened(excess)
        factors = sqrt(sqrt(ratios)) * ((excess + 4) ** 3)[:, None]
        if (odd := self.is_scaled(positions) & (self.odd(positions) == 1)).any():
            factors[odd] *= sqrt((1 + (angles * stretch * ratios)[odd]) / (1 + angles[odd]))
        return factors

    def _widened(self, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return sinh(xi)**2, k**2 and the ratio, whose product is sinh(k xi)**2.

        The last two are 1 below SCALING. Above it, the ratio is a hypergeometric series in
        sinh(xi)**2, which is summed by Horner's rule. It holds for imaginary xi too.
        """
        angles = np.stack([line.angle(excess) for line in self.lines], axis=1)
        stretch = np.maximum((excess + 4) / SCALING, 1)[:, None]
        ratios, high = np.ones_like(angles), excess + 4 > SCALING
        for m in range(_SERIES_TERMS, 0, -1):
            step = angles[high] * (stretch[high] - m * m) * 2 / ((m + 1) * (2 * m + 1))
            ratios[high] = 1 + step * ratios[high]
        return angles, stretch, ratios

    def _blend(self, ends: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """Return a quantity that is linear in 1/s, given its values at the pieces' `ends`."""
        positions = positions % self.pieces_a_channel
        piece = positions.astype(int)
        left, right = np.sin(np.pi / 2 * np.array([piece + 1 - positions, positions - piece])) ** 2
        return ends[piece] * left + ends[piece + 1] * right
