"""The sum over the lines that gives a wave's v and u, in a form that doubles can evaluate.

At one energy, a functional gives the wave of spin l the weights

    v + i u = sum_j c_j P_l(z_j).

The *line term* c_j is the kernel on line j, times dx/ds and the factor of `energies`. The c_j of
neighbouring lines cancel by many digits, so this sum cannot be taken in doubles. But for even l,
P_l is a polynomial in the *node* n = (z**2 - 1) / unit, where the unit only sets the scale.
Newton's interpolation formula then gives

    v + i u = sum_k d_k P_l[n_0, .., n_k],    d_k = sum_(j >= k) c_j prod_(i < k) (n_j - n_i),

where the brackets are divided differences, and the lines are numbered in `stable_order`. This is
*Newton's form*, and the d_k are the *Newton weights*. The cancellation now lies inside the d_k. So
only they need high precision, and they serve every spin. In arrays, an axis "v or u" holds the real
and the imaginary part.

On an unphysical line, P_l grows exponentially with l. The last line has the largest rate g, and all
divided differences are divided by exp(l g) to keep them in range. Such values, and the v and u that
they give, are called *reduced*. The *magnification* exp(l g) restores them.

In the odd channel of `energies`, P_l stands for P_(l+1)(z) / z. For even l that is a polynomial in
the node too, which grows at the same rate and obeys the recurrence of the spin l + 1.
"""

from dataclasses import dataclass

import gmpy2
import numpy as np

from dispboot.precision.reals import Reals

# `magnification` stops at the exponential of this. A wave that large counts only through the sign
# of its v, and the square of its v still fits in a double.
_LOG_HUGE = 250
# In `stable_order`, the first is larger than any sum of the logarithms of distances, and the second
# keeps the logarithm of a line's distance from itself finite.
_POSTPONED, _TINY = 1e6, 1e-300
# Two nodes that are closer than this are taken to coincide, since their distance has few digits.
_LEAST_GAP = 1e-11
# Divided differences below this are set to zero, before they become subnormal numbers. Arithmetic
# with those is slow.
_UNDERFLOW = 1e-200


def growth(angles: np.ndarray) -> np.ndarray:
    """Return the rate g with |P_l(z)| <= exp(l g), for `angles` z**2 - 1.

    It is 0 for a physical angle, arccosh |z| for any other real z, and arsinh |z| for imaginary z.
    """
    return np.arcsinh(np.sqrt(np.maximum(angles, np.maximum(-1 - angles, 0))))


def stable_order(angles: np.ndarray) -> np.ndarray:
    """Return the order [energy, k] in which Newton's form takes the lines' `angles` [energy, line].

    The lines with a physical angle come first, in Leja's order: each has the largest product of
    distances from those before it, which keeps Newton's form stable. The others follow by rising
    growth, so that a huge P_l enters only the last divided differences.
    """
    rates, rows = growth(angles), np.arange(len(angles))
    distance, order = np.zeros_like(angles), []
    for _ in range(angles.shape[1]):
        order.append(np.argmax(np.where(rates > 0, -_POSTPONED * (1 + rates), distance), axis=1))
        # An infinite rate keeps a line from being chosen again.
        rates[rows, order[-1]] = np.inf
        distance += np.log(np.abs(angles - angles[rows, order[-1], None]) + _TINY)
    return np.stack(order, axis=1)


@dataclass(frozen=True)
class NewtonForm:
    """The nodes of Newton's form at some energies, in doubles or in MPFR numbers."""

    order: np.ndarray  # [energy, k]: the index of the k-th line
    angles: np.ndarray  # [energy, k]: that line's z**2 - 1
    unit: np.ndarray  # [energy]
    odd: np.ndarray | int = 0  # [energy]: 1 in the odd channel

    def weights(self, terms: Reals) -> Reals:
        """Return the Newton weights d, given the line terms c in this order, as [energy, k]."""
        rest, nodes, weights = terms, self._nodes(), []
        for k in range(rest.shape[1]):
            weights.append(rest.sum(axis=1))
            rest = rest[:, 1:] * (nodes[:, k + 1 :] - nodes[:, k, None])
        return np.stack(weights, axis=1)

    def matrix(self) -> Reals:
        """Return the matrix [energy, k, line] that gives d from c in the lines' own order."""
        nodes, (energies, count) = self._nodes(), self.angles.shape
        matrix = np.full((energies, count, count), gmpy2.mpfr(0))
        matrix[:, 0] = gmpy2.mpfr(1)
        for k in range(1, count):
            matrix[:, k, k:] = matrix[:, k - 1, k:] * (nodes[:, k:] - nodes[:, k - 1, None])
        return np.take_along_axis(matrix, np.argsort(self.order)[:, None], 2)

    def inverse(self) -> np.ndarray:
        """Return the matrix [energy, j, k] that gives c, in this order, back from d."""
        nodes, count = self._nodes(), self.angles.shape[1]
        gaps = nodes[:, :, None] - nodes[:, None, :] + np.eye(count)
        return np.triu(1 / np.cumprod(gaps, axis=2))

    def leading(self) -> np.ndarray:
        """Return the last c over the last d, as [energy].

        It is set to 0 where the last node does not lie clearly above all the others, since no
        single line then dominates at high spins.
        """
        nodes = self._nodes()
        gaps = nodes[:, -1:] - nodes[:, :-1]
        return 1 / np.where(gaps > _LEAST_GAP, gaps, np.inf).prod(axis=1)

    def _nodes(self) -> np.ndarray:
        return self.angles / self.unit[:, None]


class Recurrence:
    """The reduced divided differences of P_l, at one even spin after another.

    `values` has them at the spin `spin`, as [k, energy].
    """

    def __init__(self, form: NewtonForm) -> None:
        self._shrink = np.exp(-2 * growth(form.angles[:, -1]))
        self._angles = np.ascontiguousarray(form.angles.T * self._shrink)
        self._unit = form.unit * self._shrink
        # One number for all energies is faster, where it will do.
        self._odd = form.odd if np.any(form.odd) else 0
        self.spin, self.values = 0, np.zeros_like(self._angles)
        self.values[0] = 1
        self._step = np.zeros_like(self.values)

    def take(self, count: int) -> np.ndarray:
        """Return the values at `count` spins from `spin` on, as [spin, k, energy], and move on."""
        taken = np.empty((count, *self.values.shape))
        for row in taken:
            row[:] = self.values
            self._advance()
        for part in (self.values, self._step):
            part[np.abs(part) < _UNDERFLOW] = 0
        return taken

    def keep(self, energies: np.ndarray) -> None:
        """Drop all energies but those that this mask selects."""
        for name in ("_shrink", "_angles", "_unit", "values", "_step"):
            setattr(self, name, np.ascontiguousarray(getattr(self, name)[..., energies]))
        if isinstance(self._odd, np.ndarray):
            self._odd = self._odd[energies]

    def _advance(self) -> None:
        """Go from the spin l to l + 2, by Bonnet's recurrence applied twice:

            up (P_(l+2) - P_l) = down (P_l - P_(l-2)) + (z**2 - 1) P_l.

        `_step` holds the difference between two spins, which keeps its digits near z = 1. By
        Leibniz's rule, the k-th divided difference of the last product is (z_k**2 - 1) times the
        k-th of P_l, plus the unit times the one before it. `_shrink` is exp(-2 g), which reduces
        the values by two more spins.
        """
        l, values, step = self.spin + self._odd, self.values, self._step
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
    """Return exp(l g), up to a cap, which turns reduced values into true ones. `rates` are g."""
    return np.exp(np.minimum(spins * rates, _LOG_HUGE))
