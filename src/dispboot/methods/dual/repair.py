"""The step between two rounds of a search: a finer sample, and margins that keep v negative.

The problem
-----------
A functional gives the imaginary part h and the real part r of each partial wave the weights v and
u. The wave adds at most its *term* T = v + sqrt(v**2 + u**2) to the bound (docs/dual.md, "The
bound"). A round minimises the sum of the terms on a `sample.Sample`, in which each pair of an
energy and a spin is a *disc*. Here v, u and T include the disc's quadrature weight, so that they
are in the units of the bound, unless they are called reduced.

At a high spin |v| is huge. T is then tiny for v < 0, but about 2 v for v > 0. So the minimum in
effect demands v <= 0 at each such disc, and at some of them v comes up to zero. Nothing holds v
down between two samples, where it rises above zero and ruins the full integral.

Margins
-------
The next round therefore minimises the sum of T(v + margin, u), with a *margin* >= 0 for each disc.
That keeps a huge v below -margin at the sample, and so below zero nearby. The margin is a multiple
of the disc's *rise*: an estimate, from the last functional, of how far v can climb between this
disc and its neighbours. It has one part across energies and one across spins.

Refinement
----------
A margin loosens the bound. Since dT/dv = h, it costs about h times the margin, where
h = 1 + v / sqrt(v**2 + u**2) is the wave's imaginary part at the last solution. For most discs h is
nearly 0, and the margin is free. Where it is not, closer samples help, since a rise falls like the
square of their distance.

The sample can be refined in two kinds of place. A *gap* lies between two consecutive sampled spins
at one energy, and can take a new spin in its middle. A *cell* is an interval of energies with a
sample at each end and one in the middle, and can be halved. The *flaw* of a gap or a cell is the
cost of the margins that it causes, plus its quadrature error. Those with the largest flaws are
refined.
"""

from dataclasses import dataclass

import numpy as np

from dispboot.methods.dual.conditions import confined_terms
from dispboot.methods.dual.integral import Integral
from dispboot.methods.dual.panels import Profile
from dispboot.methods.dual.sample import Sample, basis_at
from dispboot.methods.dual.waves import growth, magnification
from dispboot.physics.bands import Confinement

# The values below are empirical.
# A margin is this multiple of the rise, since the next functional will differ from the last. A
# larger value makes another ruined round less likely, but loosens the bound.
_SAFETY = 2
# A rise below `allowed` divided by this does little harm, and gets no margin.
_HARMLESS_DIVISOR = 10
# Nor does a rise below this share of |u| need a margin, since T is smooth on that scale.
_SMOOTH_SHARE = 0.3
# The quadrature error of a gap counts for at most `allowed` divided by this. If v is
# positive in a gap, that error is astronomical and would outrank all others. But the cure for it
# is the margin that the next round has anyway, and not a new spin.
_GAP_DIVISOR = 30
# One round adds at most this many spins at each energy, and halves at most this share of the cells.
# Larger values could save rounds, but would make each round slower.
_MOST_NEW_SPINS, _MOST_HALVED = 8, 0.3


@dataclass(frozen=True)
class _Probe:
    """What a functional does at the discs of a sample and between them."""

    terms: np.ndarray  # [energy, disc]: T without a margin
    across_energies: np.ndarray  # [energy, disc]: the rise towards the neighbouring energies
    across_spins: np.ndarray  # [energy, disc]: the rise towards the neighbouring spins
    gap_errors: np.ndarray  # [energy, gap]: the quadrature error of the sum over spins

    def margins(self, allowed: float) -> np.ndarray:
        """Return the margins as [energy, disc], for the `allowed` of `repaired`."""
        rise = self.across_energies + self.across_spins
        return np.where(rise > allowed / _HARMLESS_DIVISOR, _SAFETY * rise, 0)


def repaired(
    sample: Sample,
    profile: Profile,
    h: np.ndarray,
    integral: Integral,
    allowed: float,
    confinement: Confinement,
) -> tuple[Sample, np.ndarray]:
    """Return the next round's sample, and its margins as [energy, disc].

    The last round was solved on `sample`. `profile` is its functional, `h` [energy, disc] belongs
    to the waves that reached its minimum, and `integral` is its integral over all energies and
    spins. The flaws that are left unrefined may add up to `allowed`, in the units of the bound:
    half of it in the gaps, and half in the cells. More is left if the limits on one round bind.
    """
    probe = _probe(sample, profile, confinement)
    # This is what one unit of rise costs the bound, at each disc.
    prices = h * (probe.margins(allowed) > 0) * _SAFETY

    # A disc's cost is shared by the gaps on its two sides.
    costs, errors = prices * probe.across_spins, probe.gap_errors
    gap_flaws = (costs[:, 1:] + costs[:, :-1]) / 2 + np.minimum(errors, allowed / _GAP_DIVISOR)
    # All energies have equally many spins, so all get equally many new ones, each in its own worst
    # gaps. Entry n of `ranked` is the flaw of the n-th worst gap, summed over the energies. The
    # count is the least that leaves no more than is allowed in the other gaps.
    ranked = np.sort(gap_flaws, axis=1)[:, ::-1].sum(axis=0)
    count = min(_MOST_NEW_SPINS, int((np.cumsum(ranked[::-1]) > allowed / 2).sum()))

    # The integral's own cells are parts of the sample's. Adding them up gives each of those its
    # true value, to be compared with the sum of its sampled terms.
    owners = np.searchsorted(sample.cells[1:, 0], integral.cells.mean(axis=1))
    true = np.bincount(owners, integral.values + integral.errors, len(sample.cells))
    cell_flaws = np.abs(true - sample.by_cell(probe.terms.sum(axis=1)))
    cell_flaws += sample.by_cell((prices * probe.across_energies).sum(axis=1))
    # The cells with the smallest flaws stay whole, for as long as their total is allowed.
    order, halved = np.argsort(cell_flaws), np.zeros(len(cell_flaws), bool)
    halved[order] = np.cumsum(cell_flaws[order]) > allowed / 2
    halved[order[: -int(_MOST_HALVED * len(order))]] = False

    finer = sample.with_spins(gap_flaws, count).with_halved(halved)
    return finer, _probe(finer, profile, confinement).margins(allowed)


def _probe(sample: Sample, profile: Profile, confinement: Confinement) -> _Probe:
    """Evaluate a functional at each disc, at its neighbours, and half way to them."""
    own, spins, discs = sample.positions, sample.spins, sample.spins.shape[1]
    both = np.hstack([spins, sample.middle_spins()])
    # Across energies, each disc keeps its spin.
    before, after = own[sample.neighbours]
    positions = np.concatenate([own, own, before, (before + own) / 2, (own + after) / 2, after])
    # All are evaluated at once, since the recurrence over the spins has the same length for each.
    # There is one gap fewer than there are discs, so the last middle is only a filler.
    probed = np.vstack([spins, both[:, [*range(discs, 2 * discs - 1), 0]], np.tile(spins, (4, 1))])
    found = _forms(profile, positions, probed).reshape(2, 6, *spins.shape)
    forms, in_energy = np.dstack([found[:, 0], found[:, 1, :, :-1]]), found[0, 2:]
    v, in_gaps = forms[0, :, :discs], forms[0, :, discs:]

    # Across spins there is no middle, which NaN marks, at the two ends and in a gap that is not
    # open, since it skips no spin.
    is_open, ends = sample.open_gaps, ((0, 0), (1, 1))
    middles = np.pad(np.where(is_open, in_gaps, np.nan), ends, constant_values=np.nan)
    edged = np.pad(v, ends, "edge")
    in_spin = np.stack([edged[:, :-2], middles[:, :-1], middles[:, 1:], edged[:, 2:]])

    # The sample's sum takes T to be linear across a gap. The error of that is estimated from the
    # term in the middle, with half the weight of the disc above the gap.
    size = magnification(both, growth(sample.form.angles[:, -1:]))
    every = confined_terms(confinement, *sample.waves(both), tuple(forms * size))
    terms, middle_terms = np.hsplit(every, [discs])
    misses = np.abs(middle_terms - (terms[:, 1:] + terms[:, :-1]) / 2) * is_open
    rises = np.stack([_rise(v, in_energy), _rise(v, in_spin)])
    is_sharp = rises.sum(axis=0) > _SMOOTH_SHARE * np.abs(forms[1, :, :discs])
    rises *= is_sharp * sample.weights * sample.magnification
    return _Probe(terms * sample.weights, rises[0], rises[1], misses * sample.weights[:, 1:] / 2)


def _forms(profile: Profile, positions: np.ndarray, spins: np.ndarray) -> np.ndarray:
    """Return the reduced v and u as [v or u, energy, disc], for `spins` [energy, disc].

    They have no quadrature weight, and their exponential growth with the spin is divided out (see
    `waves`). That makes the values at neighbouring discs comparable.
    """
    weights = profile.panels.interpolated(profile.weights, positions)
    return np.einsum("edk,eak->aed", basis_at(profile.panels.form(positions), spins), weights)


def _rise(v: np.ndarray, around: np.ndarray) -> np.ndarray:
    """Return the reduced rise of each disc along one direction, as [energy, disc] like `v`.

    `around` is [4, energy, disc]. It has v at the neighbour before, half way to that one, half way
    to the neighbour after, and at that one. A middle may be NaN, and with no middle the rise is 0.

    On each side the estimate is

        | |v_middle| - sqrt(|v| |v_neighbour|) |,

    and the larger one counts. It vanishes for an exponential, which may be steep but never changes
    sign. Near the top of a parabola -a x**2 that touches zero, it is a D**2 / 4 for samples a
    distance D apart on one side of the top. That is just how far such a parabola would rise above
    zero if it were zero at both samples.

    Where |v| falls steeply, the side with the larger values would swamp the estimate. So the rise
    is capped at the largest of three sizes: the smaller neighbour, any positive v that was found at
    a middle, and the rise whose margin is half of |v|. This cap is empirical.
    """
    size, neighbours, middles = np.abs(v), np.abs(around[[0, 3]]), around[[1, 2]]
    misses = np.abs(np.abs(middles) - np.sqrt(size * neighbours))
    cap = np.fmax(np.maximum(size / _SAFETY / 2, neighbours.min(axis=0)), np.fmax(*middles))
    return np.nan_to_num(np.minimum(np.fmax(*misses), cap))
