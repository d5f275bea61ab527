"""All energies, as a finite interval of positions on which the kernels are piecewise smooth.

Piece n, from position n to n + 1, runs from one branch point to the next, with 1/s linear in
sin(pi position / 2)**2. That removes the square roots at both ends.

The last piece is all s above SCALING. There P_l(cosh xi) = sqrt(xi / sinh xi) I_0(n xi), up to
xi**4, with n**2 = (l + 1/2)**2 + 1/12. So the sum over its many spins is that over fewer, at
angles that are wider by a factor sqrt(s / SCALING).
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from dispboot.methods.dual.lines import Line
from dispboot.physics.kinematics import THRESHOLD, phase_space
from dispboot.physics.normalisation import WAVE_UNIT_OVER_PI, coupling_unit
from dispboot.precision.reals import sqrt

SCALING = 2500
_SERIES_TERMS = 6


class Energies:
    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        fixed = [line.t for line in lines if line.is_fixed]
        # Below this energy the lowest line's P_l outgrows the highest one's.
        overtaking = max(THRESHOLD, THRESHOLD - min(fixed) - max(fixed))
        starts = [line.physical_from for line in lines if line.physical_from]
        breaks = sorted({overtaking, Fraction(SCALING), *starts})
        self.pieces = len(breaks)
        self._inverse = np.array([*(float(1 / s) for s in breaks), 0.0])
        self._velocity = np.array([*(float(1 - THRESHOLD / s) for s in breaks), 1.0])

    def excess(self, positions: np.ndarray) -> np.ndarray:
        return self._blend(self._velocity, positions) / self._blend(self._inverse, positions)

    def is_scaled(self, positions: np.ndarray) -> np.ndarray:
        return positions > self.pieces - 1

    def measure(self, positions: np.ndarray) -> np.ndarray:
        """What multiplies (2l + 1) (v h + u r) d position, with v and u from `factors`."""
        piece, excess = positions.astype(int), self.excess(positions)
        width = self._inverse[piece] - self._inverse[piece + 1]
        slope = width * np.pi / 2 * np.sin(np.pi * (positions - piece))
        per_energy = np.maximum(1 / (excess + 4), 1 / SCALING) / phase_space(excess)
        return WAVE_UNIT_OVER_PI / coupling_unit() * slope * per_energy

    def angles(self, excess: np.ndarray) -> np.ndarray:
        """z**2 - 1 at [energy, line], for doubles or MPFR numbers."""
        angles, stretch, ratios = self._widened(excess)
        return angles * stretch * ratios

    def factors(self, excess: np.ndarray) -> np.ndarray:
        """What multiplies the kernels: [energy, line]. With s**3 they have a limit."""
        return sqrt(sqrt(self._widened(excess)[2])) * ((excess + 4) ** 3)[:, None]

    def _widened(self, excess: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """sinh(k xi)**2 = sinh(xi)**2 k**2 ratio, as the three factors."""
        angles = np.stack([line.angle(excess) for line in self.lines], axis=1)
        stretch = np.maximum((excess + 4) / SCALING, 1)[:, None]
        ratios, high = np.ones_like(angles), excess + 4 > SCALING
        for k in range(_SERIES_TERMS, 0, -1):
            step = angles[high] * (stretch[high] - k * k) * 2 / ((k + 1) * (2 * k + 1))
            ratios[high] = 1 + step * ratios[high]
        return angles, stretch, ratios

    @staticmethod
    def _blend(ends: np.ndarray, positions: np.ndarray) -> np.ndarray:
        piece = positions.astype(int)
        left, right = (
            np.sin(np.pi / 2 * x) ** 2 for x in (piece + 1 - positions, positions - piece)
        )
        return ends[piece] * left + ends[piece + 1] * right
