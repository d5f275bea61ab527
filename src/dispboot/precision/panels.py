"""Cauchy integrals along the cut in double precision, for poles anywhere, the cut included.

The cut is covered by Gauss panels that shrink geometrically towards each end of a segment. On a
panel next to the pole, the polynomial through the density's samples is integrated exactly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dispboot.precision.legendre import legendre

_ORDER = 24
_RATIO = 4.0
# Closer to an end than doubles can place a pole, and further out than any use.
_NEAREST, _FARTHEST = 1e-20, 1e20
# Beyond this Bernstein ellipse a panel's own Gauss rule is exact to rounding.
_NEAR_RADIUS = 2.0
_NEAR_AXIS = (_NEAR_RADIUS + 1 / _NEAR_RADIUS) / 2

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)
# From samples to Legendre coefficients: [degree, node].
_ANALYSIS = legendre(_NODES, _ORDER - 1).T * _WEIGHTS * (np.arange(_ORDER)[:, None] + 0.5)


@dataclass(frozen=True)
class Stretch:
    """Panels that run from an end of a segment, the `anchor`, in the `direction` +1 or -1.

    The density goes like distance**-`power` at the anchor. If the stretch runs to infinity, the
    density falls like mu**-`decay` there.
    """

    anchor: float
    direction: int
    marks: Sequence[float]  # distances that must be edges; the last is the stretch's length
    power: float
    decay: float | None = None

    def edges(self) -> np.ndarray:
        marks = [_NEAREST, *self.marks, *([] if self.decay is None else [_FARTHEST])]
        edges = [_NEAREST]
        for near, far in pairwise(marks):
            count = math.ceil(math.log(far / near, _RATIO))
            edges += np.geomspace(near, far, count + 1)[1:].tolist()
        return np.array(edges)


class Panels:
    """Nodes mu = anchor + offset. The two are kept apart, so that both ends are resolved."""

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        panels, ends = [], []
        for stretch in stretches:
            edges = np.sort(stretch.direction * stretch.edges())
            panels += [(stretch.anchor, *pair) for pair in pairwise(edges)]
            # Past the last panel the density is a pure power, and one node integrates it.
            ends.append(
                (stretch.anchor, stretch.direction * _NEAREST, _NEAREST / (1 - stretch.power))
            )
            if stretch.decay is not None:
                ends.append((stretch.anchor, _FARTHEST, _FARTHEST / stretch.decay))
        self._anchor, self._left, self._right = np.array(panels).T
        half = (self._right - self._left)[:, None] / 2
        anchors, offsets, weights = np.array(ends).T
        self.anchors = np.append(np.repeat(self._anchor, _ORDER), anchors)
        self.offsets = np.append(self._left[:, None] + half * (1 + _NODES), offsets)
        self._weights = np.append(half * _WEIGHTS, weights)

    def cauchy(self, poles: np.ndarray) -> np.ndarray:
        """Weights [pole, node] of the integral of density / (mu - pole).

        A pole on the cut must carry a tiny imaginary part, which chooses its side.
        """
        weights = (self.anchors - poles[:, None]) + self.offsets
        np.divide(self._weights, weights, out=weights)
        relative = poles[:, None] - self._anchor
        left, right = relative - self._left, relative - self._right
        width = self._right - self._left
        pole, panel = np.nonzero(np.abs(left) + np.abs(right) < _NEAR_AXIS * width)
        moments = _moments(left[pole, panel] / width[panel], right[pole, panel] / width[panel])
        weights[pole[:, None], panel[:, None] * _ORDER + np.arange(_ORDER)] = moments @ _ANALYSIS
        return weights


def _moments(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The integrals of P_n(y) / (y - z) on (-1, 1), from (z + 1) / 2 and (z - 1) / 2."""
    z = left + right
    moments = [np.log(right) - np.log(left)]
    moments.append(z * moments[0] + 2)
    for n in range(1, _ORDER - 1):
        moments.append(((2 * n + 1) * z * moments[n] - n * moments[n - 1]) / (n + 1))
    return np.stack(moments, axis=-1)
