"""Half-planes that cut some discs of a `disc_program`, and their elimination from a step.

Let a wave also be confined to the half-planes n_j . (h, r) <= b_j. By Lagrange duality, the most
that it can then add to a sum rule is

    min over lambda_j >= 0 of    T((v, u) - sum_j lambda_j n_j) + sum_j lambda_j b_j.

So each half-plane brings one more unknown lambda. Like a disc's p it enters one disc only, and is
eliminated from the normal equations (`disc_equations`).
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Cuts:
    """The half-planes of the discs with these flat indices, each of which has equally many."""

    discs: np.ndarray  # [cut disc]
    normals: np.ndarray  # [cut disc, V or U, plane]: the n_j, in the units of V and U
    limits: np.ndarray  # [cut disc, plane]

    @staticmethod
    def none() -> "Cuts":
        return Cuts(np.zeros(0, int), np.zeros((0, 2, 0)), np.zeros((0, 0)))

    def shifted(self, forms: np.ndarray, lambdas: np.ndarray) -> np.ndarray:
        """Return the `forms` [block, V or U, disc] less the sum of lambda_j n_j."""
        if not len(self.discs):
            return forms
        moves = self.normals @ lambdas.reshape(self.limits.shape)[..., None]
        return self.placed(forms, self.taken(forms) - moves[..., 0])

    def adjoint(self, weights: np.ndarray) -> np.ndarray:
        """Return the gradient in the lambdas of `weights` times `shifted`, as a flat array."""
        return -(self.taken(weights)[:, None] @ self.normals).ravel()

    def taken(self, forms: np.ndarray) -> np.ndarray:
        """Return the entries [cut disc, V or U] of an array [block, V or U, disc]."""
        blocks, discs = np.divmod(self.discs, forms.shape[2])
        return forms[blocks, :, discs]

    def placed(self, forms: np.ndarray, entries: np.ndarray) -> np.ndarray:
        """Return a copy of `forms` with these entries in the places of those that are `taken`."""
        (blocks, discs), forms = np.divmod(self.discs, forms.shape[2]), forms.copy()
        forms[blocks, :, discs] = entries
        return forms


class CutElimination:
    """The part of a step's normal equations that belongs to the lambdas.

    Once its p is eliminated, a disc adds |R (dx - N dlambda)|**2 to them. Here dx is the change of
    V and U, N has the normals, and R is one of the 2x2 `triangles`. Each lambda also adds the
    square of its change times the scaling of its half-line. The QR decomposition of those rows is

        [[A, B], [0, R']],    over the columns (dlambda, dx).

    So R' takes the place of R, and dlambda follows from dx.
    """

    def __init__(self, cuts: Cuts, triangles: np.ndarray, scalings: np.ndarray) -> None:
        self._cuts, (count, planes) = cuts, cuts.limits.shape
        rows = np.zeros((count, 2 + planes, planes + 2))
        rows[:, :2] = np.concatenate([-triangles @ cuts.normals, triangles], axis=2)
        rows[:, 2 + np.arange(planes), np.arange(planes)] = scalings.reshape(count, planes)
        factor = np.asarray(np.linalg.qr(rows, mode="r"))
        self.triangles, self._coupling = factor[:, planes:, planes:], factor[:, :planes, planes:]
        self._inverse = np.linalg.inv(factor[:, :planes, :planes])

    def reduced(self, weights: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the right-hand side for V and U without the lambdas, and what `lambdas` needs.

        Before that, it is `weights` [block, V or U, disc] for the shifted forms, and `own` for the
        lambdas themselves.
        """
        cuts = self._cuts
        kept = (own + cuts.adjoint(weights)).reshape(len(cuts.discs), 1, -1) @ self._inverse
        return cuts.placed(weights, cuts.taken(weights) - (kept @ self._coupling)[:, 0]), kept[:, 0]

    def lambdas(self, kept: np.ndarray, forms: np.ndarray) -> np.ndarray:
        """Return the change of the lambdas, given that of the `forms` before they are shifted."""
        moved = self._coupling @ self._cuts.taken(forms)[..., None]
        return (self._inverse @ (kept[..., None] - moved)).ravel()
