"""The energies and spins on which a search minimises."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.energies import SCALING, Energies
from dispboot.methods.dual.panels import Panels
from dispboot.methods.dual.waves import NewtonForm, Recurrence, growth, magnification

# The finest step in the impact parameter 2 l / sqrt(s).
_IMPACT_STEP = 0.35
# In such steps: where they begin to widen, and where they end.
_EVEN_STEPS, _LAST_STEP = 15, 500
_CELLS_PER_PANEL = 5
# The first and last positions stand for threshold and infinity.
_INSIDE = 1e-4
# The last spin at each energy: there only the term of the line that grows fastest is left.
_INFINITE = 10**7


@dataclass(frozen=True)
class Sample:
    """Each three positions are a cell of Simpson's rule."""

    panels: Panels
    positions: np.ndarray  # [energy], rising
    spins: np.ndarray  # [energy, disc], rising

    @staticmethod
    def first(panels: Panels) -> "Sample":
        positions = np.append(0, chebyshev.split(panels.cells, 2 * _CELLS_PER_PANEL)[:, 1])
        positions[[0, -1]] += _INSIDE, -_INSIDE
        steps = [0.0]
        while steps[-1] < _LAST_STEP:
            steps.append(steps[-1] + max(1, (steps[-1] / _EVEN_STEPS) ** 1.5))
        spins = np.outer(_stride(panels.energies, positions), [*steps, _INFINITE])
        return Sample(panels, positions, _even(spins))

    @cached_property
    def form(self) -> NewtonForm:
        return self.panels.form(self.positions)

    @cached_property
    def measure(self) -> np.ndarray:
        """It has a floor, since a wave of no weight must still have the right sign."""
        cells = np.diff(self.positions[::2])
        widths = np.zeros_like(self.positions)
        widths[1::2], widths[::2] = 2 * cells / 3, np.convolve(cells, [1 / 6, 1 / 6])
        measure = widths * self.panels.energies.measure(self.positions)
        return np.maximum(measure, 1e-4 * np.convolve(measure, [1, 0, 1], "same"))

    @cached_property
    def weights(self) -> np.ndarray:
        """The measure, 2l + 1 and the spins that each stands for: [energy, disc]."""
        spins = self.spins[:, :-1]
        edged = np.pad(spins, ((0, 0), (1, 1)), "reflect", reflect_type="odd")
        edged[:, 0] = -2
        before, after = edged[:, :-2], edged[:, 2:]
        degeneracy = (after - before) / 4 * (2 * (before + spins + after) / 3 + 1)
        return self.measure[:, None] * np.column_stack([degeneracy, self.form.leading() != 0])

    @cached_property
    def open_gaps(self) -> np.ndarray:
        """Whether spins are missing between two discs: [energy, gap]."""
        return (np.diff(self.spins) > 2) & (self.spins[:, 1:] < _INFINITE)

    @cached_property
    def magnification(self) -> np.ndarray:
        return magnification(self.spins, growth(self.form.angles[:, -1:]))

    def with_spins(self, priorities: np.ndarray, count: int) -> "Sample":
        """With a spin in the middle of `count` gaps at each energy."""
        priorities = np.where(self.open_gaps, priorities, -np.inf)
        chosen = np.argsort(-priorities, axis=1)[:, :count]
        added = np.take_along_axis(self.middle_spins(), chosen, 1)
        return Sample(self.panels, self.positions, _even(np.sort(np.hstack([self.spins, added]))))

    def with_halved(self, cells: np.ndarray) -> "Sample":
        """The new energies take the impact parameters of their cell's middle."""
        middles = np.repeat(2 * np.flatnonzero(cells) + 1, 2)
        added = (
            self.positions[middles] + self.positions[middles + np.resize([-1, 1], len(middles))]
        ) / 2
        energies = self.panels.energies
        ratios = _stride(energies, added) / _stride(energies, self.positions[middles])
        scaled = _even(self.spins[middles] * ratios[:, None])
        scaled[:, -1] = _INFINITE
        spins = np.vstack([self.spins, scaled])
        positions = np.concatenate([self.positions, added])
        order = np.argsort(positions)
        return Sample(self.panels, positions[order], spins[order])

    def middle_spins(self) -> np.ndarray:
        middles = (self.spins[:, 1:] + self.spins[:, :-1]) // 4 * 2
        return np.where(self.open_gaps, middles, self.spins[:, :-1])


def basis_at(form: NewtonForm, spins: np.ndarray) -> np.ndarray:
    """[energy, disc, k], for `spins` [energy, disc]."""
    recurrence, active = Recurrence(form), np.arange(len(spins))
    basis, infinite = np.zeros((*spins.shape, len(recurrence.values))), spins >= _INFINITE
    basis[..., -1], last = (
        infinite * form.leading()[:, None],
        np.where(infinite, 0, spins).max(axis=1),
    )
    while len(active):
        first, band = recurrence.spin, recurrence.take(64)
        index = (spins[active] - first) // 2
        energy, disc = np.nonzero((index >= 0) & (index < len(band)))
        basis[active[energy], disc] = band[index[energy, disc], :, energy]
        recurrence.keep(going := last[active] >= recurrence.spin)
        active = active[going]
    return basis


def _stride(energies: Energies, positions: np.ndarray) -> np.ndarray:
    s = np.minimum(energies.excess(positions) + 4, SCALING)
    return np.maximum(2, _IMPACT_STEP * np.sqrt(s) / 2)


def _even(spins: np.ndarray) -> np.ndarray:
    """The nearest even spins that rise."""
    least = np.arange(spins.shape[1])
    return 2 * (
        np.maximum.accumulate(np.floor(spins / 2 + 0.5).astype(int) - least, axis=1) + least
    )
