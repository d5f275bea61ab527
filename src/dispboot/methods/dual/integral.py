"""The most that unitary waves can give a functional: its integral over all energies and spins.

Each wave's v and u are computed at a few energies of a cell and interpolated to three times as
many. A high wave's v is huge, so a narrow window of v > 0 would outweigh all else: the error has
the most that v could reach between those energies, and cells are split until it is small.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from dispboot.methods.dual import chebyshev
from dispboot.methods.dual.panels import Profile
from dispboot.methods.dual.tail import tail
from dispboot.methods.dual.waves import Recurrence, growth, magnification
from dispboot.solvers.disc_sum import disc_bound

_COARSE = 8
_FINE = 3 * _COARSE
_REFINE = chebyshev.interpolation(_COARSE, (chebpts1(_FINE) + 1) / 2)
# A polynomial passes its nearest fine node by at most this, times its Chebyshev coefficients.
# The last two count once more, for those left out.
_DEGREES = np.arange(_COARSE)
_OVERSHOOT = (np.pi / (2 * _FINE) * _DEGREES) ** 2 / 2 + (_DEGREES >= _COARSE - 2)
_MOST_SPLITS = 16
_MOST_CELLS = 4000
_BAND = 200_000  # waves at a time
# A cell with this many times the expected total needs no more than its order of magnitude.
_HOPELESS = 100


@dataclass(frozen=True)
class Integral:
    cells: np.ndarray  # [cell, start or end], in no order
    values: np.ndarray
    errors: np.ndarray


def integrate(profile: Profile, scale: float, tolerance: float, cells: np.ndarray) -> Integral:
    """To `tolerance` times `scale`, or times its value if that is larger.

    Each of the first `cells` lies within a panel.
    """
    done = []
    share = tolerance * scale / len(cells)
    for splits in range(_MOST_SPLITS + 1):
        with np.errstate(over="ignore", invalid="ignore"):
            values, errors = _on_cells(profile, cells, share / 100)
        relative = np.where(values > _HOPELESS * scale, 1, tolerance / 2)
        rough = ~(errors <= share + relative * values) & (splits < _MOST_SPLITS)
        rough &= rough.sum() < _MOST_CELLS
        done.append((cells[~rough], values[~rough], errors[~rough]))
        if not rough.any():
            break
        cells, share = chebyshev.split(cells[rough]), share / 1.5
    return Integral(*map(np.concatenate, zip(*done, strict=True)))


def _on_cells(
    profile: Profile, cells: np.ndarray, negligible: float
) -> tuple[np.ndarray, np.ndarray]:
    panels, energies = profile.panels, profile.panels.energies
    coarse, fine = (chebyshev.nodes(cells, count).ravel() for count in (_COARSE, _FINE))
    form = panels.form(coarse)
    weights, terms = panels.interpolated(profile.values, coarse).swapaxes(0, 1)
    doubts, term_doubts = profile.errors[panels.of(coarse)].swapaxes(0, 1)
    measure = energies.measure(fine).reshape(-1, _FINE) * np.diff(cells)
    rates = growth(panels.form(fine).angles[:, -1]).reshape(-1, _FINE)
    scaled = energies.is_scaled(cells.mean(axis=1))

    largest = measure.max(axis=1)
    stops, rest = tail(form.angles, terms, term_doubts, np.repeat(negligible / largest, _COARSE))
    stops, rest = stops.reshape(-1, _COARSE).max(axis=1), rest.reshape(-1, _COARSE).max(axis=1)
    values, errors = np.where(rest < np.inf, 0, np.inf), rest * largest
    leading = (terms + term_doubts)[:, 0, -1].reshape(-1, _COARSE)
    errors[(leading @ _REFINE.T).max(axis=1) + _overshoot(leading) >= 0] = np.inf

    recurrence, active = Recurrence(form), np.arange(len(cells))
    weights, doubts = weights.T, doubts.T
    while (going := (stops[active] > recurrence.spin) & (errors[active] < np.inf)).any():
        active, kept = active[going], np.repeat(going, _COARSE)
        recurrence.keep(kept)
        weights, doubts = weights[..., kept], doubts[..., kept]
        most = (stops[active].max() - recurrence.spin) // 2
        count = max(3, min(most, 8 + recurrence.spin // 4, _BAND // (_FINE * len(active))))
        spins = recurrence.spin + 2 * np.arange(count)
        basis = recurrence.take(count)
        forms = np.einsum("lke,kae->ale", basis, weights).reshape(2, count, -1, _COARSE)
        doubt = np.einsum("lke,kae->ale", np.abs(basis), doubts).reshape(forms.shape)
        forms[0] += doubt[0]
        forms[0][:, scaled[active]] += _between_spins(forms[0][:, scaled[active]])
        value, error = _of_waves(spins, forms, doubt[1], rates[active], measure[active])
        values[active] += value
        errors[active] += error
    return values, errors


def _of_waves(
    spins: np.ndarray, forms: np.ndarray, doubt: np.ndarray, rates: np.ndarray, measure: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`forms` are v and u over their magnification: [v or u, spin, cell, coarse node]."""
    size = magnification(spins[:, None, None], rates)
    coarse = size[..., 1::3]
    v, u = forms[0] @ _REFINE.T, np.abs((forms[1] * coarse) @ _REFINE.T)
    u += (doubt * coarse).max(axis=2, keepdims=True)
    degeneracy = 2.0 * spins + 1
    density = np.tensordot(degeneracy, disc_bound(v * size, u), 1) * measure
    value = density @ chebyshev.weights(_FINE)
    hidden = np.where(v < 0, np.maximum(v + _overshoot(forms[0])[..., None], 0), 0) * size
    risk = (2 * np.tensordot(degeneracy, hidden, 1) * measure) @ chebyshev.weights(_FINE)
    return value, risk + np.abs(value - density[:, 1::3] @ chebyshev.weights(_COARSE))


def _overshoot(values: np.ndarray) -> np.ndarray:
    return np.abs(values @ chebyshev.to_coefficients(_COARSE).T) @ _OVERSHOOT


def _between_spins(v: np.ndarray) -> np.ndarray:
    """What v may gain at the spins that those of a scaled energy stand for."""
    bend = np.abs(np.diff(v, 2, axis=0)) / 8
    return np.concatenate([bend[:1], bend, bend[-1:]])
