"""A program's forms in the few combinations of unknowns that each wave depends on.

A wave's forms are smooth in the energy, so hundreds of them span about a hundred combinations,
up to rounding. A solver's step then takes a product over those, and not over all the energies.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from dispboot.threads import in_threads

# What is left out of a row, for its length. A short row counts as this share of the longest.
_LEFT_OUT, _SHORT = 1e-14, 0.1
_DIRECTIONS_A_ROUND = 32
_QR_BLOCK = 16


@dataclass(frozen=True)
class LowRank:
    """A form is its row of a basis, times its wave's rows of `lift`, times the unknowns."""

    r: np.ndarray  # [wave, energy, combination]
    p: np.ndarray  # the same, but often of the first combinations only
    bounded: np.ndarray  # [wave, bounded form, combination]: of the first only
    lift: np.ndarray  # [one wave's combinations after another's, unknown]
    used: np.ndarray  # [wave, combination]: whether the wave has that many

    @property
    def size(self) -> int:
        return self.lift.shape[1]

    def transformed(self, change: Callable[[np.ndarray], np.ndarray]) -> "LowRank":
        """In other unknowns; `change` takes rows there."""
        return replace(self, lift=change(self.lift))

    def forms(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """p, r and the bounded forms."""
        combinations = np.zeros((*self.used.shape, 1))
        combinations[self.used, 0] = self.lift @ y
        p, r, bounded = (
            (basis @ combinations[:, : basis.shape[2]])[..., 0]
            for basis in (self.p, self.r, self.bounded)
        )
        return p, r, bounded

    def adjoint(self, p: np.ndarray, r: np.ndarray, bounded: np.ndarray) -> np.ndarray:
        """The transpose of `forms`."""
        combinations = np.zeros(self.used.shape)
        for weights, basis in ((p, self.p), (r, self.r), (bounded, self.bounded)):
            combinations[:, : basis.shape[2]] += (weights[:, None] @ basis)[:, 0]
        return combinations[self.used] @ self.lift

    def write_factor(self, discs: np.ndarray, bounded: np.ndarray, out: np.ndarray) -> None:
        """Fill `out`, shaped like `lift`, with rows that have the weighted forms' Gram matrix.

        A disc gives a r + b p and c p, with `discs` [a, b or c, wave, energy].
        """
        edges = np.cumsum([0, *self.used.sum(axis=1)])

        def write(wave: int) -> None:
            start, stop = edges[wave : wave + 2]
            p, r = self.p[wave, :, : stop - start], self.r[wave, :, : stop - start]
            a, b, c = discs[:, wave, :, None]
            first = a * r
            first[:, : p.shape[1]] += b * p
            narrow, wide = [self.bounded[wave] * bounded[wave, :, None]], [first]
            (narrow if p.shape[1] == self.bounded.shape[2] else wide).append(c * p)
            triangle = small_triangle(*wide, small_triangle(*narrow))
            np.matmul(triangle, self.lift[start:stop], out=out[start:stop])

        in_threads(write, range(len(self.used)))


def spanned(rows: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """rows = coordinates @ directions, of which the orthonormal `known` are the first."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    lengths = np.maximum(lengths, _SHORT * lengths.max(initial=0)) + 1e-300
    rest, directions, rng = rows / lengths, known, np.random.default_rng(0)
    coordinates = [rest @ known.T]
    rest -= coordinates[0] @ known
    most = min(len(known) + len(rows), rows.shape[1])
    while len(directions) < most and np.einsum("ij,ij->i", rest, rest).max() > _LEFT_OUT**2:
        count = min(_DIRECTIONS_A_ROUND, most - len(directions))
        new = rng.standard_normal((count, len(rest))) @ rest
        for _ in range(2):
            new = np.linalg.qr((new - new @ directions.T @ directions).T)[0].T
        coordinates.append(rest @ new.T)
        rest -= coordinates[-1] @ new
        directions = np.concatenate([directions, new])
    # Random directions are more than the rows need.
    further = np.concatenate([coordinates[0][:, :0], *coordinates[1:]], axis=1)
    turn = np.linalg.svd(small_triangle(further))[2]
    further = further @ turn.T
    left_out = np.cumsum(further[:, ::-1] ** 2, axis=1).max(axis=0, initial=0)
    count = int((left_out > _LEFT_OUT**2).sum())
    directions = np.concatenate([known, turn[:count] @ directions[len(known) :]])
    return np.concatenate([coordinates[0], further[:, :count]], axis=1) * lengths, directions


def small_triangle(*parts: np.ndarray) -> np.ndarray:
    """The square R of a QR decomposition of stacked rows, of which later ones may be shorter."""
    size, edges = parts[0].shape[1], np.cumsum([0, *map(len, parts)])
    rows = np.zeros((max(edges[-1], size), size), order="F")
    for part, start in zip(parts, edges, strict=False):
        rows[start : start + len(part), : part.shape[1]] = part
    if not size:
        return rows[:0]
    return np.triu(lapack.dgeqrt(min(_QR_BLOCK, size), rows, overwrite_a=True)[0][:size])
