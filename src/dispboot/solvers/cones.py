"""The algebra of the cones in which the solver's slacks and multipliers lie.

There are two kinds. A *disc* is a symmetric 2x2 matrix X that must be positive semidefinite; the
name is that of the unitarity disc which it expresses. A *half-line* is a number that must be >= 0.

A vector of all cones is a flat array: the first component of every disc, then the second, then the
third, then the half-lines. A disc's components are in one of two coordinates:

    entries:   (X11, X22, X12)
    scaled:    ((X11 + X22) / 2, (X11 - X22) / 2, X12)

The iterates are held in entries, where a small diagonal entry keeps its digits. The second
coordinates are for matrices to which `Scaling` has been applied. In them X >= 0 is the usual
second-order cone x0 >= hypot(x1, x2), and the eigenvalues of X are x0 +- hypot(x1, x2).

The inner product of two discs is trace(X Z) / 2, which in scaled coordinates is the dot product.
"""

from dataclasses import dataclass

import numpy as np

# Added to a divisor that may be zero, this gives 0 / 0 = 0 and changes no number of ordinary size.
TINY = 1e-300


@dataclass(frozen=True)
class Cones:
    """The numbers of discs and of half-lines, with the operations on their vectors."""

    discs: int
    lines: int

    @property
    def degree(self) -> int:
        """The number of cones, which is the inner product of the identity with itself."""
        return self.discs + self.lines

    def split(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return views of the discs' three components and of the half-lines."""
        n = self.discs
        return x[:n], x[n : 2 * n], x[2 * n : 3 * n], x[3 * n :]

    def unit(self) -> np.ndarray:
        """Return the identity as a scaled vector."""
        return np.concatenate([np.ones(self.discs), np.zeros(2 * self.discs), np.ones(self.lines)])

    def inner(self, x: np.ndarray, z: np.ndarray) -> float:
        """Return the inner product of two vectors in entries."""
        n = 2 * self.discs
        return float(x[:n] @ z[:n] / 2 + x[n:] @ z[n:])

    def is_interior(self, x: np.ndarray) -> bool:
        """Return whether a vector in entries lies strictly inside every cone."""
        a, c, b, line = self.split(x)
        return bool((a > 0).all() and (a * c > b * b).all() and (line > 0).all())

    def product(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Return the Jordan product (U V + V U) / 2 of two scaled vectors."""
        (u0, u1, u2, ul), (v0, v1, v2, vl) = self.split(u), self.split(v)
        return np.concatenate(
            [u0 * v0 + u1 * v1 + u2 * v2, u0 * v1 + v0 * u1, u0 * v2 + v0 * u2, ul * vl]
        )

    def pull_into(self, x: np.ndarray, low: float, high: float) -> np.ndarray:
        """Return the change that moves the eigenvalues of a scaled vector into [low, high].

        No eigenvalue is lowered by more than `high`, so that a few huge ones do not dominate.
        """

        def pull(values: np.ndarray) -> np.ndarray:
            return np.maximum(np.clip(values, low, high) - values, -high)

        x0, x1, x2, line = self.split(x)
        radius = np.sqrt(x1 * x1 + x2 * x2) + TINY
        upper, lower = pull(x0 + radius), pull(x0 - radius)
        spread = (upper - lower) / (2 * radius)
        return np.concatenate([(upper + lower) / 2, spread * x1, spread * x2, pull(line)])


class Scaling:
    """The Nesterov-Todd scaling of a slack s and a multiplier z, both in entries.

    For each disc it is the lower triangular K = [[k11, 0], [k21, k22]] that takes both matrices to
    the same one:

        K S K^T = K^-T Z K^-1 = V.

    A half-line's s is multiplied by `line` = sqrt(z / s), and its z is divided by that. `point` is
    V as a scaled vector. Newton's equations in these variables treat s and z alike.
    """

    def __init__(self, cones: Cones, s: np.ndarray, z: np.ndarray) -> None:
        self.cones = cones
        (sa, sc, sb, s_line), (za, zc, zb, z_line) = cones.split(s), cones.split(z)
        s_root, z_root = np.sqrt(sa * sc - sb * sb), np.sqrt(za * zc - zb * zb)
        self._determinant = s_root * z_root  # of V
        # W = (K^T K)^-1 solves W Z W = S. With S and Z divided by the roots of their determinants,
        # it is proportional to S + Z^-1, and w is that sum with its determinant brought to 1.
        # The trace under the root is at least 2, but for rounding.
        norm = np.sqrt(2 + np.maximum((sa * za + sc * zc + 2 * sb * zb) / self._determinant, 2))
        w11, w12 = (sa / s_root + zc / z_root) / norm, (sb / s_root - zb / z_root) / norm
        # K is the inverse Cholesky factor of W = w / size. Its last pivot follows from the known
        # determinant, which avoids a cancellation.
        size = np.sqrt(z_root / s_root)
        self.k11 = np.sqrt(size / w11)
        self.k21 = -w12 * self.k11
        self.k22 = w11 * self.k11
        self.line = np.sqrt(z_line / s_line)
        self.point = self.scale(s)

    def scale(self, x: np.ndarray) -> np.ndarray:
        """Return K X K^T as a scaled vector, for a slack X in entries."""
        a, c, b, line = self.cones.split(x)
        mixed = self.k21 * a + self.k22 * b
        first = self.k11 * self.k11 * a
        second = self.k21 * mixed + self.k22 * (self.k21 * b + self.k22 * c)
        return np.concatenate(
            [(first + second) / 2, (first - second) / 2, self.k11 * mixed, self.line * line]
        )

    def unscale_dual(self, x: np.ndarray) -> np.ndarray:
        """Return the multiplier K^T X K in entries, for a scaled X. This is `scale`'s adjoint."""
        x0, x1, b, line = self.cones.split(x)
        a, c = x0 + x1, x0 - x1
        mixed = self.k11 * b + self.k21 * c
        first = self.k11 * (self.k11 * a + self.k21 * b) + self.k21 * mixed
        return np.concatenate([first, self.k22 * self.k22 * c, self.k22 * mixed, self.line * line])

    def divide(self, x: np.ndarray) -> np.ndarray:
        """Return the scaled vector whose Jordan product with `point` is x."""
        (v0, v1, v2, vl), (x0, x1, x2, xl) = self.cones.split(self.point), self.cones.split(x)
        u0 = (v0 * x0 - v1 * x1 - v2 * x2) / self._determinant
        return np.concatenate([u0, (x1 - u0 * v1) / v0, (x2 - u0 * v2) / v0, xl / vl])

    def shrink_rate(self, step: np.ndarray) -> float:
        """Return 1 / t for the largest t with `point` + t `step` in the cones, or 0 if all are."""
        (v0, v1, v2, vl), (d0, d1, d2, dl) = self.cones.split(self.point), self.cones.split(step)
        # These are the mean and the product of the two eigenvalues of V^-1 times the step.
        mean = (v0 * d0 - v1 * d1 - v2 * d2) / self._determinant
        product = (d0 * d0 - d1 * d1 - d2 * d2) / self._determinant
        discs = np.sqrt(np.maximum(mean * mean - product, 0)) - mean
        return float(max(discs.max(initial=0), -(dl / vl).min(initial=0)))
