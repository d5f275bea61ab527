"""The energies and spins on which a search minimises. See "Search" in docs/dual.md.

The *sample* replaces the integral over all energies and spins by a weighted sum. Each pair of a
sampled energy and one of its spins is a *disc*, after the unitarity disc of that partial wave.

The energies are given by their positions (see `energies`), and are integrated by Simpson's rule. A
*cell* is one interval of that rule, with an energy at each end and one in the middle. Each cell
lies within one panel (see `panels`). With flavours, the energies of one channel follow those of
another, and each has its own first and last.

Each energy has its own spins, but all have equally many. The low spins are close together, and the
high ones ever further apart. A *gap* lies between two consecutive discs of an energy, and is *open*
if it skips an even spin. Across a gap, the terms of the sum are interpolated linearly.

The last disc of each energy stands for infinite spin. There only the line whose P_l grows fastest
is left, so this disc in effect demands that its line term be negative, as `tail` needs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.energies import SCALING, Energies
from dispboot.methods.dual.panels import Panels
from dispboot.methods.dual.waves import NewtonForm, Recurrence, growth, magnification

# The values below are empirical. A denser first sample makes each round slower, and a sparser one
# leaves more to be refined in later rounds.
# At high energy, v and u depend on the spin through the impact parameter 2 l / sqrt(s). This is
# the finest step in that parameter.
_IMPACT_STEP = 0.35
# Measured in such steps, the first sample's spins are evenly spaced up to _EVEN_STEPS. Then their
# spacing grows like the power _WIDENING of the spin, until they have passed _LAST_STEP.
_EVEN_STEPS, _WIDENING, _LAST_STEP = 15, 1.5, 500
# With steep lines they are evenly spaced up to this many steps. At low energy such a line has an
# imaginary z, so its P_l changes sign from each even spin to the next. That alternation of v dies
# away slowly, and a sample that skipped spins there would see only half of it.
_STEEP_STEPS = 48
# The first sample cuts each panel into this many cells.
_CELLS_PER_PANEL = 5
# The threshold and infinity cannot be sampled, so the end positions are moved inwards by this.
_INSIDE = 1e-4
# An energy's measure is at least this share of the sum of its two neighbours' measures.
_LEAST_MEASURE = 1e-4
# A spin of at least this stands for infinite spin.
_INFINITE = 10**7
# `basis_at` takes this many spins of the recurrence before it drops the energies that are done.
_BAND = 64


@dataclass(frozen=True)
class Sample:
    """The discs of one round. In the odd channel, each of the even `spins` l stands for l + 1."""

    panels: Panels
    positions: np.ndarray  # [energy], rising
    spins: np.ndarray  # [energy, disc], rising

    @staticmethod
    def first(panels: Panels) -> "Sample":
        """Return the sample of a search's first round."""
        halves = chebyshev.split(panels.cells, 2 * _CELLS_PER_PANEL)
        channels = np.split(
            halves, np.flatnonzero(np.diff(panels.energies.channels(halves[:, 0]))) + 1
        )
        each = ([own[0, 0] + _INSIDE, *own[:-1, 1], own[-1, 1] - _INSIDE] for own in channels)
        positions = np.concatenate(list(each))
        has_steep = any(line.is_steep for line in panels.energies.lines)
        steps = [0.0]
        while steps[-1] < _LAST_STEP:
            is_even = steps[-1] < (_STEEP_STEPS if has_steep else _EVEN_STEPS)
            steps.append(steps[-1] + (1 if is_even else (steps[-1] / _EVEN_STEPS) ** _WIDENING))
        spins = np.outer(_stride(panels.energies, positions), [*steps, _INFINITE])
        return Sample(panels, positions, _even(spins))

    def waves(self, spins: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return s, the true spin and the channel of the even `spins` [energy, disc]."""
        energies, positions = self.panels.energies, self.positions[:, None]
        return (
            energies.excess(positions) + 4,
            spins + energies.odd(positions),
            energies.channels(positions),
        )

    @cached_property
    def middles(self) -> np.ndarray:
        """The index of the middle energy of each cell. Its neighbours are the cell's ends."""
        channels = self.panels.energies.channels(self.positions)
        return np.flatnonzero((np.arange(len(channels)) - np.searchsorted(channels, channels)) % 2)

    @cached_property
    def neighbours(self) -> np.ndarray:
        """The indices [before or after, energy] of the neighbours within the same channel.

        The first and the last energy have one neighbour only, which serves for both sides.
        """
        own, channels = (
            np.arange(len(self.positions)),
            self.panels.energies.channels(self.positions),
        )
        is_edge = np.diff(channels, prepend=-1, append=-1) != 0
        return np.stack([own - 1 + 2 * is_edge[:-1], own + 1 - 2 * is_edge[1:]])

    @cached_property
    def cells(self) -> np.ndarray:
        """The cells as [cell, start or end], stretched to the threshold and to infinity."""
        edges = np.where(self._is_last_or_first, self.positions.round(), self.positions)
        return np.column_stack([edges[self.middles - 1], edges[self.middles + 1]])

    def by_cell(self, values: np.ndarray) -> np.ndarray:
        """Add up `values` [energy], which include their quadrature weights, to one for each cell.

        A value on the edge between two cells is shared in proportion to their widths, as its weight
        in Simpson's rule is.
        """
        heights, middles = values / self._simpson, self.middles
        ends = heights[middles - 1] + heights[middles + 1]
        return values[middles] + ends * self._simpson[middles] / 4

    @property
    def _is_last_or_first(self) -> np.ndarray:
        return self.neighbours[0] == self.neighbours[1]

    @cached_property
    def _simpson(self) -> np.ndarray:
        """The weight of each energy in Simpson's rule."""
        middles, weights = self.middles, np.zeros_like(self.positions)
        widths = self.positions[middles + 1] - self.positions[middles - 1]
        for shift, share in ((-1, 1 / 6), (0, 2 / 3), (1, 1 / 6)):
            weights[middles + shift] += share * widths
        return weights

    @cached_property
    def form(self) -> NewtonForm:
        """Newton's form of `waves` at the sampled energies."""
        return self.panels.form(self.positions)

    @cached_property
    def weights(self) -> np.ndarray:
        """The quadrature weight of each disc, as [energy, disc].

        It is the product of the energy's weight in Simpson's rule, the measure of `energies`, and
        the sum of 2l + 1 over the spins that the disc stands for.
        """
        energies = self.panels.energies
        measure = self._simpson * energies.measure(self.positions)
        # The measure vanishes at the ends of the pieces. It gets a floor, since a high wave must
        # have a negative v there too, and a disc of no weight would not demand that.
        around = measure[self.neighbours].sum(axis=0) / (1 + self._is_last_or_first)
        measure = np.maximum(measure, _LEAST_MEASURE * around) * energies.odd_factor(self.positions)
        # With linear interpolation, a disc's share of the spins is a triangle that reaches to its
        # neighbours. That covers (after - before) / 4 even spins, whose mean is that of its three
        # corners. The first disc has the neighbour -2, and the last finite one a mirrored one.
        spins = self.spins[:, :-1]
        edged = np.pad(spins, ((0, 0), (1, 1)), "reflect", reflect_type="odd")
        edged[:, 0] = -2
        before, after = edged[:, :-2], edged[:, 2:]
        degeneracy = (after - before) / 4 * (2 * self.waves((before + spins + after) / 3)[1] + 1)
        # The infinite spin counts once, wherever a single line grows fastest.
        return measure[:, None] * np.column_stack([degeneracy, self.form.leading() != 0])

    @cached_property
    def open_gaps(self) -> np.ndarray:
        """Tell whether each gap skips a spin, as [energy, gap]. The last one never counts."""
        return (np.diff(self.spins) > 2) & (self.spins[:, 1:] < _INFINITE)

    @cached_property
    def magnification(self) -> np.ndarray:
        """The factor [energy, disc] that turns the reduced values of `basis_at` into true ones."""
        return magnification(self.spins, growth(self.form.angles[:, -1:]))

    def with_spins(self, priorities: np.ndarray, count: int) -> "Sample":
        """Return the sample with `count` more spins at each energy.

        They go in the middles of the open gaps with the highest `priorities` [energy, gap].
        """
        priorities = np.where(self.open_gaps, priorities, -np.inf)
        chosen = np.argsort(-priorities, axis=1)[:, :count]
        added = np.take_along_axis(self.middle_spins(), chosen, 1)
        return Sample(self.panels, self.positions, _even(np.sort(np.hstack([self.spins, added]))))

    def with_halved(self, cells: np.ndarray) -> "Sample":
        """Return the sample in which each cell that the mask `cells` selects is halved.

        That adds an energy on each side of the cell's middle. Its spins are those of the middle,
        scaled so that they have the same impact parameters.
        """
        energies, middles = self.panels.energies, np.repeat(self.middles[cells], 2)
        ends = middles + np.resize([-1, 1], len(middles))
        added = (self.positions[middles] + self.positions[ends]) / 2
        ratios = _stride(energies, added) / _stride(energies, self.positions[middles])
        scaled = _even(self.spins[middles] * ratios[:, None])
        scaled[:, -1] = _INFINITE
        positions, spins = np.append(self.positions, added), np.vstack([self.spins, scaled])
        order = np.argsort(positions)
        return Sample(self.panels, positions[order], spins[order])

    def middle_spins(self) -> np.ndarray:
        """Return the even spin in the middle of each open gap, or else its lower spin."""
        middles = (self.spins[:, 1:] + self.spins[:, :-1]) // 4 * 2
        return np.where(self.open_gaps, middles, self.spins[:, :-1])


def basis_at(form: NewtonForm, spins: np.ndarray) -> np.ndarray:
    """Return the reduced divided differences of P_l at `spins` [energy, disc].

    The result is [energy, disc, k], and its product with the Newton weights is the reduced v or u
    (see `waves`). At the infinite spin that product is the last line term instead.
    """
    recurrence, active = Recurrence(form), np.arange(len(spins))
    basis, infinite = np.zeros((*spins.shape, len(recurrence.values))), spins >= _INFINITE
    basis[..., -1] = infinite * form.leading()[:, None]
    last = np.where(infinite, 0, spins).max(axis=1)
    while len(active):
        first, band = recurrence.spin, recurrence.take(_BAND)
        index = (spins[active] - first) // 2
        energy, disc = np.nonzero((index >= 0) & (index < len(band)))
        basis[active[energy], disc] = band[index[energy, disc], :, energy]
        recurrence.keep(going := last[active] >= recurrence.spin)
        active = active[going]
    return basis


def _stride(energies: Energies, positions: np.ndarray) -> np.ndarray:
    """Return the step in l that is `_IMPACT_STEP` at each position, or 2 if that is more."""
    s = np.minimum(energies.excess(positions) + 4, SCALING)
    return np.maximum(2, _IMPACT_STEP * np.sqrt(s) / 2)


def _even(spins: np.ndarray) -> np.ndarray:
    """Round `spins` [energy, disc] to even integers, raised where needed so that they rise."""
    halves, steps = np.floor(spins / 2 + 0.5).astype(int), np.arange(spins.shape[1])
    return 2 * (np.maximum.accumulate(halves - steps, axis=1) + steps)
