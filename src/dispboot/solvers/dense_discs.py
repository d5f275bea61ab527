"""A growing set of discs whose forms depend on all unknowns, as the steps of `resumed` need it.

A disc is that of `program`, r**2 <= p (2 - curvature p). Its rows are in doubles and not whitened,
so the terms of a form cancel. Three things keep the rounding in check:

- Each unknown x_i is kept within a *box*, |x_i| <= box.
- Each disc must hold with a *margin* for its rounding error, which grows with the length of x. With
  the margin m it reads r**2 <= (p - m) (2 - curvature (p + m)).
- The steps are taken in unknowns w, with x = origin + turn @ w. The origin follows the iterates, so
  that w stays small. The turn keeps the scaled rows nearly orthonormal, as in `disc_equations`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from dispboot.solvers.cones import Cones, Scaling
from dispboot.solvers.normal_equations import Renewing
from dispboot.threads import in_threads, thread_count

# The Gram matrix takes in so many discs at a time, so that they stay in the processor's cache.
_BATCH_DISCS = 400
# An unknown is determined by the held values if it moves by less than this along the free ones.
_DETERMINED = 1e-12


@dataclass(frozen=True)
class DenseDiscs:
    """Some discs. `noise` has the rounding errors of p and r for unknowns of length 1.

    `constants` are added to the p. A disc with no curvature and no r says only that p >= 0.
    """

    curvature: np.ndarray  # [disc]
    rows: np.ndarray  # [disc, p or r, unknown]
    noise: np.ndarray  # [disc, p or r]
    constants: np.ndarray | float = 0.0  # [disc]

    @staticmethod
    def at_most(rows: np.ndarray, limits: np.ndarray, noise: np.ndarray) -> "DenseDiscs":
        """Return the discs that say rows @ x <= limits. `noise` is that of the rows."""
        both = np.stack([-rows, 0 * rows], axis=1)
        return DenseDiscs(0 * noise, both, np.column_stack([noise, 0 * noise]), limits)

    @staticmethod
    def joined(parts: Sequence["DenseDiscs"]) -> "DenseDiscs":
        arrays = ((d.curvature, d.rows, d.noise, d.constants + 0 * d.curvature) for d in parts)
        return DenseDiscs(*map(np.concatenate, zip(*arrays, strict=True)))


def rounding_margin(noise: np.ndarray, length: float, r: np.ndarray) -> np.ndarray:
    """Return how far rounding may move p - r**2 / 2, for unknowns of this length."""
    return length * np.hypot(noise[:, 0], r * noise[:, 1])


class GrowingConstraints:
    """The discs and the box in the standard form of `constraints`, in the unknowns w.

    At first `turn` has orthonormal columns, which span what the held values leave free. The
    unknowns with the indices `positive` are kept from 0 to the box. The margins are `caution` times
    the rounding errors.
    """

    def __init__(
        self, discs: DenseDiscs, turn: np.ndarray, positive: range, box: float, caution: float
    ) -> None:
        self.discs, self.turn, self._box, self._caution = discs, turn, box, caution
        self.turned = _turned(discs.rows, turn)
        self.is_free = np.linalg.norm(turn, axis=1) > _DETERMINED
        # A determined unknown may be 0, and then could not lie strictly inside its cone.
        self._below = np.ones(len(turn))
        self._below[[index for index in positive if self.is_free[index]]] = 0
        self.centre_on(np.zeros(len(turn)))

    def centre_on(self, origin: np.ndarray) -> None:
        """Move the origin, and take the margins that an x of its size needs."""
        discs, self.origin = self.discs, origin
        p, r = _forms(discs.rows, origin)
        p = p + discs.constants
        self.margins = self._caution * rounding_margin(
            discs.noise, np.linalg.norm(origin).item(), r
        )
        self.cones, shares = Cones(len(p), 2 * len(origin)), origin / self._box
        entries = [p - self.margins, 2 - discs.curvature * (p + self.margins), r]
        self.offset = np.concatenate([*entries, self._below + shares, 1 - shares])

    def add(self, discs: DenseDiscs) -> None:
        """Add discs after the others."""
        self.discs = DenseDiscs.joined([self.discs, discs])
        self.turned = np.concatenate([self.turned, _turned(discs.rows, self.turn)])
        self.centre_on(self.origin)

    def apply(self, w: np.ndarray) -> np.ndarray:
        (p, r), shares = _forms(self.turned, w), self.turn @ w / self._box
        return np.concatenate([p, -self.discs.curvature * p, r, shares, -shares])

    def adjoint(self, z: np.ndarray) -> np.ndarray:
        z11, z22, z12, lines = self.cones.split(z)
        weights = np.column_stack([(z11 - self.discs.curvature * z22) / 2, z12]).ravel()
        lower, upper = np.split(lines, 2)
        of_discs = weights @ self.turned.reshape(len(weights), -1)
        return of_discs + (lower - upper) @ self.turn / self._box

    def gram(self, scaling: Scaling) -> np.ndarray:
        """Return G^T G for the scaled G, of which only the upper triangle may be read."""
        # A disc's scaled matrix moves along one 3-vector with p and along another with r. Two rows
        # have the same Gram matrix: the parts along the second vector and across it.
        ones, lines = np.ones(self.cones.discs), np.zeros(self.cones.lines)
        by_p, by_r = (
            np.column_stack(self.cones.split(scaling.scale(np.concatenate([*moved, lines])))[:3])
            for moved in ((ones, -self.discs.curvature, 0 * ones), (0 * ones, 0 * ones, ones))
        )
        length = np.linalg.norm(by_r, axis=1)
        across = np.linalg.norm(np.cross(by_p, by_r), axis=1) / length
        along = np.einsum("ij,ij->i", by_p, by_r) / length
        mixing = np.column_stack([across, 0 * ones, along, length]).reshape(-1, 2, 2)

        def of_batches(starts: np.ndarray) -> np.ndarray:
            total = np.zeros((self.turn.shape[1],) * 2)
            for batch in (slice(start, start + _BATCH_DISCS) for start in starts):
                rows = (mixing[batch] @ self.turned[batch]).reshape(-1, len(total))
                total += rows.T @ rows
            return total

        box = self.turn * np.hypot(*np.split(scaling.line, 2))[:, None] / self._box
        starts = np.arange(0, self.cones.discs, _BATCH_DISCS)
        return sum(in_threads(of_batches, np.array_split(starts, thread_count())), box.T @ box)


class DenseEquations(Renewing):
    """The normal equations of a step. Factoring them may change the turn, so w must then be 0."""

    _constraints: GrowingConstraints

    def __init__(self, constraints: GrowingConstraints) -> None:
        self._constraints, self.needs_refinement = constraints, False

    def factor(self, scaling: Scaling) -> None:
        self._scaling = scaling
        self._factor_well(lambda: self._constraints.gram(scaling))

    def cost_of_mending(self, dual_residual: np.ndarray) -> float:
        """Return the squared length of the least scaled change of z that removes a residual."""
        return float(dual_residual @ self._inverse(dual_residual))

    def _renew(self, inverse: np.ndarray) -> None:
        own = self._constraints
        rows = own.turned.reshape(-1, len(inverse)).T
        rows = blas.dtrmm(1.0, inverse, rows, trans_a=True, overwrite_b=True)
        own.turned, own.turn = rows.T.reshape(own.turned.shape), own.turn @ inverse


def _forms(rows: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return p and r as [p or r, disc]."""
    return (rows.reshape(-1, len(x)) @ x).reshape(-1, 2).T


def _turned(rows: np.ndarray, turn: np.ndarray) -> np.ndarray:
    return (rows.reshape(-1, len(turn)) @ turn).reshape(len(rows), 2, -1)
