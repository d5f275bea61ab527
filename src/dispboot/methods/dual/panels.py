"""A functional at all energies in doubles: its Newton weights as polynomials on panels."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.energies import SCALING, Energies
from dispboot.methods.dual.kernels import terms
from dispboot.methods.dual.rules import Rule
from dispboot.methods.dual.waves import NewtonForm, stable_order
from dispboot.precision.reals import reals, working_precision

NODES = 28
_ACCURACY = 1e-9
_ROUNDING = 1e-14
_MOST_SPLITS = 8
# A first panel may span this angle of w**nmax, or this much of log s.
_TURN, _LOG_WIDTH = 14, 1.5
_PROBES, _LEAST = 100, 0.2


class Panels:
    """Intervals of positions. The lines keep one order on each, so that the weights are smooth."""

    def __init__(self, energies: Energies, cells: np.ndarray) -> None:
        self.energies, self.cells = energies, cells
        self.nodes = chebyshev.nodes(cells, NODES)
        angles = energies.angles(energies.excess(cells.mean(axis=1)))
        self._order = stable_order(angles)
        self._highest = int(np.argmax([float(line.t) for line in energies.lines]))
        # In this unit the angles span an interval of capacity 1.
        self._unit = np.ptp(angles, axis=1) / (4 * angles[:, self._highest])

    @staticmethod
    def first(energies: Energies, nmax: int) -> "Panels":
        """Short enough for the powers of each line's w, and for powers of s."""
        edges = [0.0]
        for piece in range(energies.pieces):
            positions = piece + np.linspace(1e-9, 1 - 1e-9, _PROBES)
            s = energies.excess(positions) + 4
            turns = [np.abs(np.diff(line.w(s))) for line in energies.lines if line.physical_from]
            steps = (
                nmax * np.max(turns, axis=0) / _TURN
                + np.diff(np.log(np.minimum(s, SCALING))) / _LOG_WIDTH
            )
            reach = np.cumsum([0, *(steps + _LEAST / _PROBES)])
            count = math.ceil(reach[-1]) + (piece == 0)
            inner = np.interp(np.arange(1, count) * reach[-1] / count, reach, positions)
            edges += [*inner.round(6), piece + 1]
        return Panels(energies, np.stack([edges[:-1], edges[1:]], axis=1))

    def form(self, positions: np.ndarray, excess: np.ndarray | None = None) -> NewtonForm:
        """In MPFR numbers, if those are given as the positions' `excess`."""
        panel = self.of(positions)
        angles = self.energies.angles(self.energies.excess(positions) if excess is None else excess)
        order, unit = self._order[panel], self._unit[panel] * angles[:, self._highest]
        return NewtonForm(order, np.take_along_axis(angles, order, 1), unit)

    def of(self, positions: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.cells[:, 1], positions)

    def interpolated(self, values: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """From [panel, node, ...] to [position, ...]."""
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
    """A functional's weights in Newton's form, and its terms on each line in the same order."""

    panels: Panels
    values: np.ndarray  # [panel, node, weights or terms, v or u, k]
    errors: np.ndarray  # the same without nodes: of their interpolation

    @property
    def weights(self) -> np.ndarray:
        return self.values[:, :, 0]


def profile_of(energies: Energies, rule: Rule, nmax: int, bits: int) -> Profile:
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
    """Split panels until the polynomials through `values` [panel, node, ...] have converged.

    What is within the `noise` of their rounding after a first split, no further one mends.
    """
    done = []
    for splits in range(_MOST_SPLITS + 1):
        size, tail = _sizes(values)
        allowed = accuracy * size + (noise(panels) if splits else 0)
        rough = (tail > allowed).reshape(len(size), -1).any(axis=1)
        rough &= splits < _MOST_SPLITS
        done.append((panels.cells[~rough], values[~rough]))
        if not rough.any():
            break
        panels = Panels(panels.energies, chebyshev.split(panels.cells[rough]))
        values = compute(panels)
    cells, values = map(np.concatenate, zip(*done, strict=True))
    order = np.argsort(cells[:, 0])
    return Panels(panels.energies, cells[order]), values[order]


def _sizes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of all Chebyshev coefficients and of the last two, as vectors along the last axis."""
    coefficients = np.tensordot(chebyshev.to_coefficients(NODES), values, (1, 1))
    lengths = np.linalg.norm(coefficients, axis=-1)
    return lengths.sum(axis=0), lengths[-2:].sum(axis=0)


def _values(panels: Panels, rule: Rule, bits: int) -> np.ndarray:
    energies, positions = panels.energies, panels.nodes.ravel()
    with working_precision(bits):
        excess = reals(energies.excess(positions))
        form = panels.form(positions, excess)
        own = terms(energies.lines, rule, excess + 4, energies.factors(excess))
        own = np.take_along_axis(own, form.order, 1)
        both = np.stack([form.weights(own), own], axis=1).astype(complex)
    return np.stack([both.real, both.imag], axis=2).reshape(*panels.nodes.shape, 2, 2, -1, 1)
