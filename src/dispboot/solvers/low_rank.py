"""A program's forms, compressed to the few combinations of the unknowns that each wave depends on.

A wave's forms are smooth in the energy, so hundreds of them span only about a hundred linear
combinations of y, up to rounding. They are therefore held as

    forms = basis @ lift @ y,

where the *lift* gives the wave's combinations, and the *basis* gives its forms from those. The
costly product of a solver's step then runs over the combinations, and not over all the energies.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from dispboot.solvers.cones import TINY
from dispboot.threads import in_threads

# The values below are empirical.
# The compression may leave out this share of a row's length, which is a little above rounding.
_LEFT_OUT = 1e-14
# For that purpose a short row counts as at least this share of the longest. A smaller value keeps
# more digits of the short rows, and needs more combinations.
_SHORT = 0.1
# Directions are added this many at a time. More take fewer rounds, but overshoot the rank further.
_DIRECTIONS_A_ROUND = 32
# LAPACK's QR works on this many columns at once, which sets its speed.
_QR_BLOCK = 16


@dataclass(frozen=True)
class LowRank:
    """The bases of r, p and the bounded forms, and the lifts of all waves, one below the other.

    Waves differ in their number of combinations, so the bases are padded with zeros. A basis with
    fewer columns than `used` has depends only on the first combinations of each wave. That is so
    for the bounded forms, and often for p.
    """

    r: np.ndarray  # [wave, energy, combination]
    p: np.ndarray  # [wave, energy, combination]
    bounded: np.ndarray  # [wave, bounded form, combination]
    lift: np.ndarray  # [combination of any wave, unknown]
    used: np.ndarray  # [wave, combination]: whether the wave has this combination

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return self.lift.shape[1]

    def transformed(self, change: Callable[[np.ndarray], np.ndarray]) -> "LowRank":
        """Return the same forms in other unknowns, to which `change` converts a matrix of rows."""
        return replace(self, lift=change(self.lift))

    def forms(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return p, r and the bounded forms at y, as `Program.forms` does."""
        combinations = np.zeros((*self.used.shape, 1))
        combinations[self.used, 0] = self.lift @ y
        p, r, bounded = (
            (basis @ combinations[:, : basis.shape[2]])[..., 0]
            for basis in (self.p, self.r, self.bounded)
        )
        return p, r, bounded

    def adjoint(self, p: np.ndarray, r: np.ndarray, bounded: np.ndarray) -> np.ndarray:
        """Return the gradient in y of the sum of all forms, each times its weight given here."""
        combinations = np.zeros(self.used.shape)
        for weights, basis in ((p, self.p), (r, self.r), (bounded, self.bounded)):
            combinations[:, : basis.shape[2]] += (weights[:, None] @ basis)[:, 0]
        return combinations[self.used] @ self.lift

    def write_factor(self, discs: np.ndarray, bounded: np.ndarray, out: np.ndarray) -> None:
        """Fill `out`, shaped like `lift`, with rows that have the weighted forms' Gram matrix.

        Each disc has the two weighted forms a r + b p and c p, with `discs` as [a or b or c, wave,
        energy]. The bounded forms have the weights `bounded`, as [wave, form].
        """
        edges = np.cumsum([0, *self.used.sum(axis=1)])

        def write(wave: int) -> None:
            start, stop = edges[wave : wave + 2]
            p, r = self.p[wave, :, : stop - start], self.r[wave, :, : stop - start]
            a, b, c = discs[:, wave, :, None]
            first = a * r
            first[:, : p.shape[1]] += b * p
            # Rows that involve only the first combinations are reduced apart, which is cheaper.
            narrow, wide = [self.bounded[wave] * bounded[wave, :, None]], [first]
            (narrow if p.shape[1] == self.bounded.shape[2] else wide).append(c * p)
            triangle = small_triangle(*wide, small_triangle(*narrow))
            np.matmul(triangle, self.lift[start:stop], out=out[start:stop])

        in_threads(write, range(len(self.used)))


def spanned(rows: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return coordinates and few orthonormal directions, with rows = coordinates @ directions.

    The equality holds to about `_LEFT_OUT`. The orthonormal rows `known` are the first directions.
    The others come from a randomised range finder: random sums of what is left of the rows are
    added until nothing is left. Its seed is fixed, so that the result can be repeated.
    """
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    lengths = np.maximum(lengths, _SHORT * lengths.max(initial=0)) + TINY
    rest, directions, rng = rows / lengths, known, np.random.default_rng(0)
    coordinates = [rest @ known.T]
    rest -= coordinates[0] @ known
    most = min(len(known) + len(rows), rows.shape[1])
    while len(directions) < most and np.einsum("ij,ij->i", rest, rest).max() > _LEFT_OUT**2:
        count = min(_DIRECTIONS_A_ROUND, most - len(directions))
        new = rng.standard_normal((count, len(rest))) @ rest
        # One pass of orthogonalisation leaves rounding errors, which a second removes.
        for _ in range(2):
            new = np.linalg.qr((new - new @ directions.T @ directions).T)[0].T
        coordinates.append(rest @ new.T)
        rest -= coordinates[-1] @ new
        directions = np.concatenate([directions, new])
    # The rounds find more directions than the rows need. A singular value decomposition orders
    # them by importance, and the last are dropped as far as no row loses more than is allowed.
    further = np.concatenate([coordinates[0][:, :0], *coordinates[1:]], axis=1)
    turn = np.linalg.svd(small_triangle(further))[2]
    further = further @ turn.T
    left_out = np.cumsum(further[:, ::-1] ** 2, axis=1).max(axis=0, initial=0)
    count = int((left_out > _LEFT_OUT**2).sum())
    directions = np.concatenate([known, turn[:count] @ directions[len(known) :]])
    return np.concatenate([coordinates[0], further[:, :count]], axis=1) * lengths, directions


def small_triangle(*parts: np.ndarray) -> np.ndarray:
    """Return the square factor R of the QR decomposition of the parts, one below the other.

    A part that is narrower than the first is padded with zeros on the right.
    """
    size, edges = parts[0].shape[1], np.cumsum([0, *map(len, parts)])
    rows = np.zeros((max(edges[-1], size), size), order="F")
    for part, start in zip(parts, edges, strict=False):
        rows[start : start + len(part), : part.shape[1]] = part
    if not size:
        return rows[:0]
    return np.triu(lapack.dgeqrt(min(_QR_BLOCK, size), rows, overwrite_a=True)[0][:size])
