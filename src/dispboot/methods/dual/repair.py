"""What a functional does between the samples, and the margins and samples that mend it.

At an optimum, the huge v of a high wave touches zero. Between two samples it would rise above
zero, and ruin the bound. So each such sample keeps v below zero by what the last functional could
gain before the next sample. Where that costs much, the sample is refined.
"""

from dataclasses import dataclass

import numpy as np

from dispboot.methods.dual.integral import Integral
from dispboot.methods.dual.panels import Profile
from dispboot.methods.dual.sample import Sample, basis_at
from dispboot.methods.dual.waves import growth, magnification
from dispboot.solvers.disc_sum import disc_bound

_SAFETY = 2
_MOST_NEW_SPINS = 8
_MOST_NEW_CELLS = 0.3


@dataclass(frozen=True)
class Probe:
    """All are [energy, disc], and weighted as the terms of the sum are."""

    terms: np.ndarray
    across_energies: np.ndarray  # what v may gain before the next energy
    across_spins: np.ndarray
    skipped: np.ndarray  # [energy, gap]: what the spins in a gap add to their neighbours' mean

    def margins(self, harmless: float) -> np.ndarray:
        gain = self.across_energies + self.across_spins
        return np.where(gain > harmless, _SAFETY * gain, 0)


def probe(sample: Sample, profile: Profile) -> Probe:
    own, spins, discs = sample.positions, sample.spins, sample.spins.shape[1]
    before, after = np.append(own[1], own[:-1]), np.append(own[1:], own[-2])
    positions = np.concatenate([before, (before + own) / 2, (own + after) / 2, after])
    beside = _forms(profile, positions, np.tile(spins, (4, 1)))[0].reshape(4, *spins.shape)
    both = np.hstack([spins, sample.middle_spins()])
    forms = _forms(profile, own, both)
    v, between = forms[0, :, :discs], forms[0, :, discs:]

    gaps = sample.open_gaps
    middles = np.pad(np.where(gaps, between, np.nan), ((0, 0), (1, 1)), constant_values=np.nan)
    edged = np.pad(v, ((0, 0), (1, 1)), "edge")
    across_spins = _gain(v, edged[:, :-2], middles[:, :-1], middles[:, 1:], edged[:, 2:])
    size = magnification(both, growth(sample.form.angles[:, -1:]))
    bounds = disc_bound(*(forms * size))
    terms = bounds[:, :discs]
    skipped = np.abs(bounds[:, discs:] - (terms[:, 1:] + terms[:, :-1]) / 2) * gaps
    weights = sample.weights * sample.magnification
    return Probe(
        terms * sample.weights,
        _gain(v, *beside) * weights,
        across_spins * weights,
        skipped * sample.weights[:, 1:] / 2,
    )


def refined(
    sample: Sample, found: Probe, waves: np.ndarray, integral: Integral, allowed: float
) -> Sample:
    """A margin costs its disc's h, from `waves`. All flaws together may be `allowed`."""
    prices = waves * (found.margins(allowed / 10) > 0) * _SAFETY
    in_spin = prices * found.across_spins
    # A gap that is ruined needs a margin, not a place of its own.
    gaps = (in_spin[:, 1:] + in_spin[:, :-1]) / 2 + np.minimum(found.skipped, allowed / 30)
    ranked = np.sort(gaps, axis=1)[:, ::-1].sum(axis=0)
    count = min(_MOST_NEW_SPINS, int((np.cumsum(ranked[::-1]) > allowed / 2).sum()))

    edges = sample.positions[::2]
    exact = np.bincount(
        np.searchsorted(edges[1:-1], integral.cells.mean(axis=1)),
        integral.values + integral.errors,
        len(edges) - 1,
    )
    flaws = np.abs(exact - _by_cell(sample, found.terms.sum(axis=1)))
    flaws += _by_cell(sample, (prices * found.across_energies).sum(axis=1))
    order = np.argsort(flaws)
    halved = np.zeros(len(flaws), bool)
    halved[order] = np.cumsum(flaws[order]) > allowed / 2
    halved[order[: -int(_MOST_NEW_CELLS * len(order))]] = False
    return sample.with_spins(gaps, count).with_halved(halved)


def _forms(profile: Profile, positions: np.ndarray, spins: np.ndarray) -> np.ndarray:
    weights = profile.panels.interpolated(profile.weights, positions)
    return np.einsum("edk,eak->aed", basis_at(profile.panels.form(positions), spins), weights)


def _gain(
    v: np.ndarray, before: np.ndarray, left: np.ndarray, right: np.ndarray, after: np.ndarray
) -> np.ndarray:
    """From the neighbours and the middles, `left` and `right`, which may be missing.

    The geometric mean is right for an exponential, and wrong by the peak's height for a parabola
    that touches zero. Where v falls steeply the lesser neighbour is the limit.
    """
    size = np.abs(v)
    misses = [
        np.abs(np.abs(m) - np.sqrt(size * np.abs(n))) for m, n in ((left, before), (right, after))
    ]
    limit = np.maximum(size / _SAFETY / 2, np.minimum(np.abs(before), np.abs(after)))
    return np.nan_to_num(np.minimum(np.fmax(*misses), np.fmax(limit, np.fmax(left, right))))


def _by_cell(sample: Sample, values: np.ndarray) -> np.ndarray:
    """Sums of weighted values, of which those on an edge are shared by the widths of its cells."""
    widths = np.diff(sample.positions[::2])
    ends = values[::2] / np.convolve(widths, [1, 1])
    return values[1::2] + widths * (ends[1:] + ends[:-1])
