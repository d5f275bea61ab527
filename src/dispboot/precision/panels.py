"""Cauchy integrals along the cut in double precision, for poles anywhere, the cut included:

    integral dmu density(mu) / (mu - pole) = sum_n weight_n(pole) density(mu_n).

The nodes mu_n do not depend on the pole. The cut is covered by *panels*, intervals with a Gauss
rule each, which shrink geometrically towards the ends of a segment, where the density is singular.
A panel far from the pole uses its Gauss rule. On a panel near the pole, the polynomial through the
density's samples is integrated exactly against 1 / (mu - pole).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dispboot.precision.legendre import legendre

# A panel has _ORDER nodes, and its far edge is at most _RATIO times as far from the anchor as its
# near one. The polynomial through its samples then has an error of about 3**-24 for a density that
# is singular at the anchor. More nodes or a smaller ratio would buy accuracy with time.
_ORDER = 24
_RATIO = 4.0
# The panels cover these distances from an anchor. The first is closer than doubles can place a
# pole, and the second is further out than any pole that is asked for.
_NEAREST, _FARTHEST = 1e-20, 1e20
# A pole is near a panel if it lies inside the Bernstein ellipse of this radius, whose foci are the
# panel's edges. Outside it the Gauss rule's error, about radius**(-2 _ORDER), is that of rounding.
_NEAR_RADIUS = 2.0
# This is the major axis of that ellipse, in units of the panel's width.
_NEAR_AXIS = (_NEAR_RADIUS + 1 / _NEAR_RADIUS) / 2

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)
# This matrix [degree, node] takes a panel's samples to their Legendre coefficients.
_ANALYSIS = legendre(_NODES, _ORDER - 1).T * _WEIGHTS * (np.arange(_ORDER)[:, None] + 0.5)


@dataclass(frozen=True)
class Stretch:
    """A run of panels from an end of a segment, the `anchor`, in the `direction` +1 or -1.

    The density goes like distance**-`power` at the anchor. If `decay` is given, the stretch runs to
    infinity, and the density falls like mu**-`decay` there.
    """

    anchor: float
    direction: int
    marks: Sequence[float]  # distances that must be edges; the last ends a finite stretch
    power: float
    decay: float | None = None

    def edges(self) -> np.ndarray:
        """Return the distances of the panels' edges from the anchor, in rising order."""
        marks = [_NEAREST, *self.marks, *([] if self.decay is None else [_FARTHEST])]
        edges = [_NEAREST]
        for near, far in pairwise(marks):
            count = math.ceil(math.log(far / near, _RATIO))
            edges += np.geomspace(near, far, count + 1)[1:].tolist()
        return np.array(edges)


class Panels:
    """The nodes of some stretches, and their weights for any pole.

    The nodes are mu = anchors + offsets. The two terms are kept apart, since their sum would round
    away a small distance from the end of a segment.
    """

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        panels, ends = [], []
        for stretch in stretches:
            edges = np.sort(stretch.direction * stretch.edges())
            panels += [(stretch.anchor, *pair) for pair in pairwise(edges)]
            # Beyond the panels, at the anchor and at infinity, the density is a pure power. So one
            # node integrates each of those pieces.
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
        """Return the weights [pole, node] of the integral of density / (mu - pole).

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
    """Return the integrals [pole, n] of P_n(y) / (y - z) over -1 < y < 1, for n below _ORDER.

    The pole z is given as left = (z + 1) / 2 and right = (z - 1) / 2, which keep their digits when
    it is next to an end. The integrals obey the recurrence of the Legendre polynomials.
    """
    z = left + right
    moments = [np.log(right) - np.log(left)]
    moments.append(z * moments[0] + 2)
    for n in range(1, _ORDER - 1):
        moments.append(((2 * n + 1) * z * moments[n] - n * moments[n - 1]) / (n + 1))
    return np.stack(moments, axis=-1)
