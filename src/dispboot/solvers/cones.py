"""The algebra of a product of 2x2 positive semidefinite cones and half-lines.

A vector is flat: three runs for the matrices, then the half-lines. The solver's own variables
hold the entries (X11, X22, X12), in which a small diagonal entry keeps its digits. Scaled
vectors hold ((X11 + X22) / 2, (X11 - X22) / 2, X12), the usual second-order cone.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Cones:
    discs: int
    lines: int

    @property
    def degree(self) -> int:
        return self.discs + self.lines

    def split(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        n = self.discs
        return x[:n], x[n : 2 * n], x[2 * n : 3 * n], x[3 * n :]

    def unit(self) -> np.ndarray:
        """The identity as a scaled vector."""
        return np.concatenate([np.ones(self.discs), np.zeros(2 * self.discs), np.ones(self.lines)])

    def inner(self, x: np.ndarray, z: np.ndarray) -> float:
        """In entries: half the trace of each product of matrices, plus the half-lines."""
        n = 2 * self.discs
        return float(x[:n] @ z[:n] / 2 + x[n:] @ z[n:])

    def is_interior(self, x: np.ndarray) -> bool:
        a, c, b, line = self.split(x)
        return bool((a > 0).all() and (a * c > b * b).all() and (line > 0).all())

    def product(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The Jordan product of scaled vectors."""
        (u0, u1, u2, ul), (v0, v1, v2, vl) = self.split(u), self.split(v)
        return np.concatenate(
            [u0 * v0 + u1 * v1 + u2 * v2, u0 * v1 + v0 * u1, u0 * v2 + v0 * u2, ul * vl]
        )

    def pull_into(self, x: np.ndarray, low: float, high: float) -> np.ndarray:
        """The change that brings the eigenvalues of a scaled vector towards [low, high]."""

        def pull(values: np.ndarray) -> np.ndarray:
            return np.maximum(np.clip(values, low, high) - values, -high)

        x0, x1, x2, line = self.split(x)
        radius = np.sqrt(x1 * x1 + x2 * x2) + 1e-300
        upper, lower = pull(x0 + radius), pull(x0 - radius)
        spread = (upper - lower) / (2 * radius)
        return np.concatenate([(upper + lower) / 2, spread * x1, spread * x2, pull(line)])


class Scaling:
    """The Nesterov-Todd scaling K of a pair: K S K^T = K^-T Z K^-1 = V, the scaled `point`."""

    def __init__(self, cones: Cones, s: np.ndarray, z: np.ndarray) -> None:
        self.cones = cones
        (sa, sc, sb, s_line), (za, zc, zb, z_line) = cones.split(s), cones.split(z)
        s_root, z_root = np.sqrt(sa * sc - sb * sb), np.sqrt(za * zc - zb * zb)
        self._determinant = s_root * z_root
        norm = np.sqrt(2 + np.maximum((sa * za + sc * zc + 2 * sb * zb) / self._determinant, 2))
        w11, w12 = (sa / s_root + zc / z_root) / norm, (sb / s_root - zb / z_root) / norm
        # K is the inverse Cholesky factor of a matrix whose determinant is known, which
        # avoids the cancellation in its last pivot.
        size = np.sqrt(z_root / s_root)
        self.k11 = np.sqrt(size / w11)
        self.k21 = -w12 * self.k11
        self.k22 = w11 * self.k11
        self.line = np.sqrt(z_line / s_line)
        self.point = self.scale(s)

    def scale(self, x: np.ndarray) -> np.ndarray:
        """K X K^T: from primal entries to a scaled vector."""
        a, c, b, line = self.cones.split(x)
        mixed = self.k21 * a + self.k22 * b
        first = self.k11 * self.k11 * a
        second = self.k21 * mixed + self.k22 * (self.k21 * b + self.k22 * c)
        return np.concatenate(
            [(first + second) / 2, (first - second) / 2, self.k11 * mixed, self.line * line]
        )

    def unscale_dual(self, x: np.ndarray) -> np.ndarray:
        """K^T X K: from a scaled vector to dual entries. It is the adjoint of `scale`."""
        x0, x1, b, line = self.cones.split(x)
        a, c = x0 + x1, x0 - x1
        mixed = self.k11 * b + self.k21 * c
        first = self.k11 * (self.k11 * a + self.k21 * b) + self.k21 * mixed
        return np.concatenate([first, self.k22 * self.k22 * c, self.k22 * mixed, self.line * line])

    def divide(self, x: np.ndarray) -> np.ndarray:
        """The u whose Jordan product with the point is x."""
        (v0, v1, v2, vl), (x0, x1, x2, xl) = self.cones.split(self.point), self.cones.split(x)
        u0 = (v0 * x0 - v1 * x1 - v2 * x2) / self._determinant
        return np.concatenate([u0, (x1 - u0 * v1) / v0, (x2 - u0 * v2) / v0, xl / vl])

    def shrink_rate(self, step: np.ndarray) -> float:
        """1 / the largest multiple of a scaled step that keeps the point in the cone."""
        (v0, v1, v2, vl), (d0, d1, d2, dl) = self.cones.split(self.point), self.cones.split(step)
        mean = (v0 * d0 - v1 * d1 - v2 * d2) / self._determinant
        product = (d0 * d0 - d1 * d1 - d2 * d2) / self._determinant
        discs = np.sqrt(np.maximum(mean * mean - product, 0)) - mean
        return float(max(discs.max(initial=0), -(dl / vl).min(initial=0)))
