"""The most that unitary waves can give a functional: its integral over all energies and spins.

A functional gives the imaginary part h and the real part r of each partial wave the weights v and
u. By unitarity, v h + u r is at most the wave's *term* T. This module computes

    I = int dp measure(p) sum_(even l) (2l + 1) T,    T = v + sqrt(v**2 + u**2),

with an estimate of its error. See "The bound" and "Evaluation" in docs/dual.md. The *position* p
stands for the energy, and `energies` defines it and its measure. The functional comes as a
`panels.Profile`: polynomials in p on intervals called *panels*, from which `waves` gives v and u.
A wave that a cutoff or a band confines has the smaller term of `conditions`, which may be negative.
With flavours the positions run through all channels, and in the odd one each l stands for l + 1.

Cells
-----
The integral is adaptive. A *cell* is an interval of positions within one panel, and a cell whose
error is too large is halved. In each cell, v and u are computed for every spin at a few *coarse*
Chebyshev nodes. They are smooth, but T has a kink where v changes sign and u is small. So v and u
are interpolated to three times as many *fine* nodes, and T is integrated on those.

The error
---------
A cell's error has three parts:

1. The difference between the quadrature rules on the fine and on the coarse nodes.
2. What could hide between the fine nodes. At a high spin |v| is huge, and T is tiny for v < 0 but
   about 2 v for v > 0. So a narrow window of v > 0 could outweigh all else, and be missed by both
   rules. The *overshoot* is the most by which v can exceed its value at the nearest node. Wherever
   it could take a negative v above zero, the resulting T is added to the error.
3. The bound of `tail` on the spins that are not summed.

Two more uncertainties can only raise T, and are part of the value. One is the error of the
profile's polynomials, which the code calls the *doubt*, and is added to v and to |u|. The other is
added to v above s = `energies.SCALING`, where each spin stands for several true ones.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.conditions import confined_terms
from dispboot.methods.dual.panels import Profile
from dispboot.methods.dual.tail import tail
from dispboot.methods.dual.waves import Recurrence, growth, magnification
from dispboot.physics.bands import Confinement

# The recurrence over the spins runs at every coarse node. More nodes make a cell dearer, and fewer
# need more cells. The number is empirical.
_COARSE = 8
# With three times as many fine nodes, the coarse ones are among them, at the indices [1::3].
_FINE = 3 * _COARSE
# This matrix [fine node, coarse node] interpolates.
_REFINE = chebyshev.interpolation(_COARSE, (chebpts1(_FINE) + 1) / 2)
# A Chebyshev series is sum_k a_k cos(k theta), and every theta lies within d = pi / (2 _FINE) of a
# fine node. The slope vanishes at a maximum, so the maximum exceeds the nearest node's value by at
# most sum_k |a_k| (k d)**2 / 2. The last two |a_k| are added whole, for the degrees left out.
_DEGREES = np.arange(_COARSE)
_OVERSHOOT = (np.pi / (2 * _FINE) * _DEGREES) ** 2 / 2 + (_DEGREES >= _COARSE - 2)

# The values below are empirical. They set the time taken and the size of the error, which is
# reported whatever it is.
# The halving ends after this many passes, or once this many cells need it in one pass.
_MOST_SPLITS, _MOST_CELLS = 16, 4000
# Each half of a cell may have the cell's allowed error divided by this. A 2 would keep the
# total fixed. This one asks less of the few cells that are halved many times.
_SPLIT_DIVISOR = 1.5
# The spins left out may add a cell's allowed error divided by this. Their bound falls exponentially
# with the first of them, so a small share costs few more spins.
_TAIL_DIVISOR = 100
# A cell with this many times the expected total ruins the bound anyway. It needs no more than its
# order of magnitude.
_HOPELESS = 100
# The spins are summed in *bands*, and a cell drops out only between two bands. So that little is
# summed in vain, a band has this many spins, and one more for every _BAND_DIVISOR in its first l.
# To limit the memory, it has at most about _BAND_WAVES values of v over all cells and fine nodes.
_BAND_SPINS, _BAND_DIVISOR, _BAND_WAVES = 8, 4, 200_000

_Pair = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Integral:
    """The integral cell by cell. The sum of all values and errors estimates it from above."""

    cells: np.ndarray  # [cell, start or end], in no order
    values: np.ndarray  # [cell]
    errors: np.ndarray  # [cell]


def integrate(
    profile: Profile,
    scale: float,
    tolerance: float,
    cells: np.ndarray,
    confinement: Confinement = Confinement(),
) -> Integral:
    """Return the integral over `cells`, as [cell, start or end], each of which lies within a panel.

    `scale` is the expected size of the result. Each cell may have an equal share of the absolute
    error `tolerance` times `scale`, and half of `tolerance` times its own value besides. A cell
    that cannot be brought within that is returned with the error that it has, which may be
    infinite. An infinite value means that no bound on the sum over spins was found.
    """
    done, share = [], tolerance * scale / len(cells)
    for splits in range(_MOST_SPLITS + 1):
        with np.errstate(over="ignore", invalid="ignore"):
            values, errors = _on_cells(profile, cells, share / _TAIL_DIVISOR, confinement)
        relative = np.where(values > _HOPELESS * scale, 1, tolerance / 2)
        # The comparison is negated so that a cell with NaN counts as rough.
        rough = ~(errors <= share + relative * np.abs(values)) & (splits < _MOST_SPLITS)
        rough &= rough.sum() < _MOST_CELLS
        done.append((cells[~rough], values[~rough], errors[~rough]))
        if not rough.any():
            break
        cells, share = chebyshev.split(cells[rough]), share / _SPLIT_DIVISOR
    return Integral(*map(np.concatenate, zip(*done, strict=True)))


def _on_cells(
    profile: Profile, cells: np.ndarray, negligible: float, confinement: Confinement
) -> _Pair:
    """Return each cell's value and error. The spins left out may add `negligible` to each error."""
    panels, energies = profile.panels, profile.panels.energies
    coarse, fine = (chebyshev.nodes(cells, count).ravel() for count in (_COARSE, _FINE))
    form = panels.form(coarse)
    # The Newton weights, the line terms (see `waves`) and the doubts of both are
    # [energy, v or u, k]. Their energies are the coarse nodes of one cell after another.
    weights, terms = panels.interpolated(profile.values, coarse).swapaxes(0, 1)
    doubts, term_doubts = profile.errors[panels.of(coarse)].swapaxes(0, 1)
    measure = (energies.measure(fine) * energies.odd_factor(fine)).reshape(-1, _FINE) * np.diff(
        cells
    )
    rates = growth(panels.form(fine).angles[:, -1]).reshape(-1, _FINE)
    s = energies.excess(fine).reshape(-1, _FINE) + 4
    middles = cells.mean(axis=1)
    scaled, odd, channels = (
        f(middles) for f in (energies.is_scaled, energies.odd, energies.channels)
    )

    # A cell's sum stops at the highest spin that any of its nodes needs. Its error starts as the
    # largest bound on the omitted spins, times the largest measure.
    largest = measure.max(axis=1)
    at_nodes = tail(form, terms, term_doubts, np.repeat(negligible / largest, _COARSE))
    stops, rest = (own.reshape(-1, _COARSE).max(axis=1) for own in at_nodes)
    values, errors = np.where(rest < np.inf, 0, np.inf), rest * largest
    # The line whose P_l grows fastest must make v negative between the nodes too, or the sum
    # diverges there. An infinite error has the cell halved, to find out.
    leading = (terms + term_doubts)[:, 0, -1].reshape(-1, _COARSE)
    errors[(leading @ _REFINE.T).max(axis=1) + _overshoot(leading) >= 0] = np.inf

    # The active cells are those that have spins left to sum. A band may take a cell beyond its
    # stop. Those spins then count twice, which is safe since the tail has them with T >= 0.
    recurrence, active = Recurrence(form), np.arange(len(cells))
    weights, doubts = weights.T, doubts.T
    while (going := (stops[active] > recurrence.spin) & (errors[active] < np.inf)).any():
        active, kept = active[going], np.repeat(going, _COARSE)
        recurrence.keep(kept)
        weights, doubts = weights[..., kept], doubts[..., kept]
        remaining = (stops[active].max() - recurrence.spin) // 2
        usual = _BAND_SPINS + recurrence.spin // _BAND_DIVISOR
        # `_between_spins` needs three spins for a second difference.
        count = max(3, min(remaining, usual, _BAND_WAVES // (_FINE * len(active))))
        spins = recurrence.spin + 2 * np.arange(count)
        basis = recurrence.take(count)
        forms = np.einsum("lke,kae->ale", basis, weights).reshape(2, count, -1, _COARSE)
        doubt = np.einsum("lke,kae->ale", np.abs(basis), doubts).reshape(forms.shape)
        forms[0] += doubt[0]
        forms[0][:, scaled[active]] += _between_spins(forms[0][:, scaled[active]])
        true = (spins[:, None] + odd[active])[..., None]
        terms_of = partial(confined_terms, confinement, s[active], true, channels[active, None])
        size = magnification(spins[:, None, None], rates[active])
        value, error = _of_band(forms, doubt[1], size, (2.0 * true + 1) * measure[active], terms_of)
        values[active] += value
        errors[active] += error
    return values, errors


def _of_band(
    forms: np.ndarray,
    doubt: np.ndarray,
    size: np.ndarray,
    measure: np.ndarray,
    terms_of: Callable[..., np.ndarray],
) -> _Pair:
    """Return what a band of spins adds to each cell's value, and to parts 1 and 2 of its error.

    `forms` are v and u as [v or u, spin, cell, coarse node], and `doubt` is that of u. Both are
    *reduced*, that is, divided by the magnification of `waves`, which is `size`. That and the
    `measure`, which includes 2l + 1 and the cell's width, are [spin, cell, fine node]. `terms_of`
    takes v and u, and the doubt of u.
    """
    coarse = size[..., 1::3]
    # A polynomial cannot follow a steep exponential. So v, which grows like the magnification, is
    # interpolated in reduced form, while u is restored first. It does not grow, since only lines at
    # physical angles contribute to it.
    v, u = forms[0] @ _REFINE.T, (forms[1] * coarse) @ _REFINE.T
    terms = terms_of((v * size, u), (doubt * coarse).max(axis=2, keepdims=True))
    density = np.einsum("lcn,lcn->cn", terms, measure)
    value = density @ chebyshev.weights(_FINE)
    # This is how far above zero v could reach near a node where it is negative. The positive part
    # of v adds at most twice itself to T.
    hidden = np.where(v < 0, np.maximum(v + _overshoot(forms[0])[..., None], 0), 0) * size
    risk = 2 * np.einsum("lcn,lcn->cn", hidden, measure) @ chebyshev.weights(_FINE)
    return value, risk + np.abs(value - density[:, 1::3] @ chebyshev.weights(_COARSE))


def _overshoot(values: np.ndarray) -> np.ndarray:
    """Return the overshoot of the function that has these `values` [..., coarse node], as [...]."""
    return np.abs(values @ chebyshev.to_coefficients(_COARSE).T) @ _OVERSHOOT


def _between_spins(v: np.ndarray) -> np.ndarray:
    """Return how far v [spin, ...] may rise between consecutive spins, in the same shape.

    At a scaled energy (see `energies`) the true spins lie between those that are summed. A parabola
    leaves its chord by at most an eighth of its second difference. The first and the last spin
    take the value of their neighbour.
    """
    bend = np.abs(np.diff(v, 2, axis=0)) / 8
    return np.concatenate([bend[:1], bend, bend[-1:]])
