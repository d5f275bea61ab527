"""A functional at all energies, as piecewise polynomials in doubles.

The Newton weights of `waves` need high precision, which is too slow to use at every energy that an
integral visits. But they are smooth functions of the position of `energies`. So each piece is cut
into intervals, the *panels*. The weights are computed in high precision at the Chebyshev *nodes*
of each panel, rounded to doubles, and interpolated everywhere else. A functional in this form is
its *profile*. See "Evaluation" in docs/dual.md.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.energies import SCALING, Energies
from dispboot.methods.dual.kernels import on_lines, terms
from dispboot.methods.dual.rules import Rule
from dispboot.methods.dual.waves import NewtonForm, stable_order
from dispboot.precision.reals import reals, working_precision

# The values below are empirical.
# Each panel has this many nodes. More would allow wider panels, but make each interpolation dearer.
NODES = 28
# A profile's last Chebyshev coefficients must fall below the first share of the sum of them all.
# The second share is added to its errors, for the rounding of doubles.
_ACCURACY, _ROUNDING = 1e-9, 1e-14
# A panel is halved at most this often, which limits the cost of values that never converge.
_MOST_SPLITS = 8
# A first panel may span this many radians of the phase of w**nmax, or this much of log s. Larger
# values give fewer first panels, but more of them must then be halved and computed again.
_TURN, _LOG_WIDTH = 14, 1.5
# Both are measured at this many positions of each piece. Those stay this far inside its ends, of
# which the last is at infinite energy.
_PROBES, _INSIDE = 100, 1e-9
# Each piece counts for this much of a panel besides, so that the count rises strictly along it.
_LEAST = 0.2


class Panels:
    """Panels in rising order. `cells` is [panel, start or end], and `nodes` is [panel, node].

    The order of the lines in Newton's form is chosen at the middle of each panel, and kept on all
    of it. Otherwise the Newton weights would jump.
    """

    def __init__(self, energies: Energies, cells: np.ndarray) -> None:
        self.energies, self.cells = energies, cells
        self.nodes = chebyshev.nodes(cells, NODES)
        angles = energies.angles(energies.excess(cells.mean(axis=1)))
        self._order = stable_order(angles)
        self._highest = int(np.argmax([float(line.t) for line in energies.lines]))
        # The unit of Newton's form is this multiple of the highest line's angle, and so is smooth.
        # At the middle the lines then span an interval of length 4. That has the logarithmic
        # capacity 1, so products of their distances neither grow nor shrink exponentially.
        self._unit = np.ptp(angles, axis=1) / (4 * angles[:, self._highest])

    @staticmethod
    def first(energies: Energies, nmax: int) -> "Panels":
        """Return panels that should resolve w**nmax on every line, and the powers of s."""
        edges = [0.0]
        for piece in range(energies.pieces):
            positions = piece + np.linspace(_INSIDE, 1 - _INSIDE, _PROBES)
            s = energies.excess(positions) + 4
            turns = [np.abs(np.diff(line.w(s))) for line in energies.lines if line.physical_from]
            logs = np.diff(np.log(np.minimum(s, SCALING)))
            steps = nmax * np.max(turns, axis=0) / _TURN + logs / _LOG_WIDTH + _LEAST / _PROBES
            # This is the number of panels that are needed up to each probe. The edges divide it
            # evenly, with one more panel on the piece at the threshold.
            reach = np.cumsum([0, *steps])
            count = math.ceil(reach[-1]) + (piece % energies.pieces_a_channel == 0)
            inner = np.interp(np.arange(1, count) * reach[-1] / count, reach, positions)
            # Rounded edges do not depend on the last bits of this arithmetic.
            edges += [*inner.round(6), piece + 1]
        return Panels(energies, np.stack([edges[:-1], edges[1:]], axis=1))

    def form(self, positions: np.ndarray, excess: np.ndarray | None = None) -> NewtonForm:
        """Return Newton's form at these positions.

        It is in doubles, unless `excess` gives the positions' s - 4 as MPFR numbers.
        """
        panel = self.of(positions)
        angles = self.energies.angles(self.energies.excess(positions) if excess is None else excess)
        order, unit = self._order[panel], self._unit[panel] * angles[:, self._highest]
        return NewtonForm(
            order, np.take_along_axis(angles, order, 1), unit, self.energies.odd(positions)
        )

    def of(self, positions: np.ndarray) -> np.ndarray:
        """Return the index of the panel that holds each position."""
        return np.searchsorted(self.cells[:, 1], positions)

    def interpolated(self, values: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """Return the polynomials through `values` [panel, node, ...], as [position, ...]."""
        panels = self.of(positions)
        start, end = self.cells[panels].T
        matrix = chebyshev.interpolation(NODES, (positions - start) / (end - start))
        result = np.empty((len(positions), *values.shape[2:]))
        for panel in np.unique(panels):
            own = panels == panel
            result[own] = np.tensordot(matrix[own], values[panel], 1)
        return result


@dataclass(frozen=True)
class Profile:
    """One functional's Newton weights d_k and line terms c_k, at the nodes of the panels.

    The weights give v and u. The line terms are in the same order, and serve only to bound the
    high spins (`tail`). `errors` estimates how far each polynomial can miss on its panel.
    """

    panels: Panels
    values: np.ndarray  # [panel, node, weights or terms, v or u, k]
    errors: np.ndarray  # [panel, weights or terms, v or u, k]

    @property
    def weights(self) -> np.ndarray:
        """The Newton weights alone, as [panel, node, v or u, k]."""
        return self.values[:, :, 0]


def profile_of(energies: Energies, rule: Rule, nmax: int, bits: int) -> Profile:
    """Return the profile of a functional's rule, computed with `bits` and rounded to doubles."""
    first, compute = Panels.first(energies, nmax), partial(_values, rule=rule, bits=bits)
    panels, values = converged(first, compute(first), compute, _ACCURACY)
    size, tail = _sizes(values)
    return Profile(panels, values[..., 0], tail + _ROUNDING * size)


def converged(
    panels: Panels,
    values: np.ndarray,
    compute: Callable[[Panels], np.ndarray],
    accuracy: float,
    noise: Callable[[Panels], np.ndarray | float] = lambda _: 0,
) -> tuple[Panels, np.ndarray]:
    """Halve the panels until their polynomials have converged. Return them with their values.

    `values` are [panel, node, ..., column], and `compute` gives them on any other panels. A panel
    has converged if its last Chebyshev coefficients are at most `accuracy` times the sum of all.

    `noise` gives the absolute rounding error of the values, as [panel, ...]. No halving reduces
    that, so it is allowed in addition on a panel that has been halved once.
    """
    done: list[tuple[np.ndarray, np.ndarray]] = []
    for splits in range(_MOST_SPLITS + 1):
        size, tail = _sizes(values)
        allowed = accuracy * size + (noise(panels) if splits else 0)
        rough = (tail > allowed).reshape(len(size), -1).any(axis=1)
        rough &= splits < _MOST_SPLITS
        if not (splits or rough.any()):
            return panels, values
        # These are views, since the values can take most of a search's memory.
        done += [(panels.cells[i], values[i]) for i in np.flatnonzero(~rough)]
        if not rough.any():
            break
        panels = Panels(panels.energies, chebyshev.split(panels.cells[rough]))
        values = compute(panels)
    cells, values = map(np.stack, zip(*sorted(done, key=lambda own: own[0][0]), strict=True))
    return Panels(panels.energies, cells), values


def _sizes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the summed sizes of all Chebyshev coefficients, and those of the last two alone.

    `values` are [panel, node, ..., column], and both results are [panel, ...]. The size of a
    coefficient is its Euclidean norm over the columns.
    """
    lengths = np.empty(values.shape[:-1])
    for own, length in zip(values, lengths, strict=True):
        coefficients = np.tensordot(chebyshev.to_coefficients(NODES), own, 1)
        length[...] = np.sqrt(np.einsum("...c,...c", coefficients, coefficients))
    return lengths.sum(axis=1), lengths[:, -2:].sum(axis=1)


def _values(panels: Panels, rule: Rule, bits: int) -> np.ndarray:
    """Return a rule's `Profile.values`, with a last axis of one column for `converged`."""
    energies, positions = panels.energies, panels.nodes.ravel()
    with working_precision(bits):
        excess = reals(energies.excess(positions))
        form = panels.form(positions, excess)
        own = terms(on_lines(energies, positions, excess), rule)
        own = np.take_along_axis(own, form.order, 1)
        both = np.stack([form.weights(own), own], axis=1).astype(complex)
    return np.stack([both.real, both.imag], axis=2).reshape(*panels.nodes.shape, 2, 2, -1, 1)
