"""Sums of Legendre polynomials over the lines, in doubles.

A functional's terms on neighbouring lines cancel by many digits. In Newton's form they do not:
sum_j c_j P(z_j) = sum_k d_k P[z_0, .., z_k], with divided differences in z**2. Only the d_k need
high precision, and they serve every spin.
"""

from dataclasses import dataclass

import gmpy2
import numpy as np

from dispboot.precision.reals import Reals

_LOG_HUGE = 250


def growth(angles: np.ndarray) -> np.ndarray:
    """log of the factor by which |P_l| grows from one spin to the next, at z**2 - 1."""
    return np.arcsinh(np.sqrt(np.maximum(angles, np.maximum(-1 - angles, 0))))


def stable_order(angles: np.ndarray) -> np.ndarray:
    """Of the lines at each energy: the physical ones in Leja's order, then the rest by growth."""
    rates, rows = growth(angles), np.arange(len(angles))
    distance, order = np.zeros_like(angles), []
    for _ in range(angles.shape[1]):
        order.append(np.argmax(np.where(rates > 0, -1e6 * (1 + rates), distance), axis=1))
        rates[rows, order[-1]] = np.inf
        distance += np.log(np.abs(angles - angles[rows, order[-1], None]) + 1e-300)
    return np.stack(order, axis=1)


@dataclass(frozen=True)
class NewtonForm:
    """At some energies, in doubles or in MPFR numbers."""

    order: np.ndarray  # [energy, k]: the line
    angles: np.ndarray  # [energy, k]: its z**2 - 1
    unit: np.ndarray  # [energy]: of z**2, in the divided differences

    def weights(self, terms: Reals) -> Reals:
        """d from c, both [energy, k]."""
        rest, nodes, weights = terms, self._nodes(), []
        for k in range(rest.shape[1]):
            weights.append(rest.sum(axis=1))
            rest = rest[:, 1:] * (nodes[:, k + 1 :] - nodes[:, k, None])
        return np.stack(weights, axis=1)

    def matrix(self) -> Reals:
        """The same from c in the lines' own order: [energy, k, line]."""
        nodes, (energies, count) = self._nodes(), self.angles.shape
        matrix = np.full((energies, count, count), gmpy2.mpfr(0))
        matrix[:, 0] = gmpy2.mpfr(1)
        for k in range(1, count):
            matrix[:, k, k:] = matrix[:, k - 1, k:] * (nodes[:, k:] - nodes[:, k - 1, None])
        return np.take_along_axis(matrix, np.argsort(self.order)[:, None], 2)

    def inverse(self) -> np.ndarray:
        """From d back to c, in doubles: [energy, j, k]."""
        nodes, count = self._nodes(), self.angles.shape[1]
        gaps = nodes[:, :, None] - nodes[:, None, :] + np.eye(count)
        return np.triu(1 / np.cumprod(gaps, axis=2))

    def leading(self) -> np.ndarray:
        """The last c over the last d, or 0 where the last line meets another."""
        nodes = self._nodes()
        gaps = nodes[:, -1:] - nodes[:, :-1]
        return 1 / np.where(gaps > 1e-11, gaps, np.inf).prod(axis=1)

    def _nodes(self) -> np.ndarray:
        return self.angles / self.unit[:, None]


class Recurrence:
    """The divided differences of P_l at one even spin after another: [k, energy].

    They are divided by exp(l growth) of the last line, which keeps them in range.
    """

    def __init__(self, form: NewtonForm) -> None:
        self._shrink = np.exp(-2 * growth(form.angles[:, -1]))
        self._angles = np.ascontiguousarray(form.angles.T * self._shrink)
        self._unit = form.unit * self._shrink
        self.spin, self.values = 0, np.zeros_like(self._angles)
        self.values[0] = 1
        self._step = np.zeros_like(self.values)

    def take(self, count: int) -> np.ndarray:
        """The next spins: [spin, k, energy]."""
        taken = np.empty((count, *self.values.shape))
        for row in taken:
            row[:] = self.values
            self._advance()
        # Subnormal numbers are slow.
        for part in (self.values, self._step):
            part[np.abs(part) < 1e-200] = 0
        return taken

    def keep(self, energies: np.ndarray) -> None:
        for name in ("_shrink", "_angles", "_unit", "values", "_step"):
            setattr(self, name, np.ascontiguousarray(getattr(self, name)[..., energies]))

    def _advance(self) -> None:
        """As differences between spins, which keep their digits near z = 1."""
        l, values, step = self.spin, self.values, self._step
        up = (l + 1) * (l + 2) / ((2 * l + 1) * (2 * l + 3))
        down = l * (l - 1) / ((2 * l + 1) * (2 * l - 1))
        step *= self._shrink * down
        step += self._angles * values
        step[1:] += self._unit * values[:-1]
        step *= 1 / up
        values *= self._shrink
        values += step
        self.spin += 2


def magnification(spins: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """What `Recurrence` divides by, up to a size beyond which only the sign of v matters."""
    return np.exp(np.minimum(spins * rates, _LOG_HUGE))
