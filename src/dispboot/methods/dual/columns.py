"""The unknowns of a search: combinations of sum rules that are orthonormal over the energies."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dispboot.assembly.whitening import Whitening, polished, whitening_of
from dispboot.errors import PrecisionError
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.kernels import pole_terms
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.observables import sum_rule
from dispboot.methods.dual.panels import Panels, Profile, converged
from dispboot.methods.dual.rows import RuleRows, importance
from dispboot.methods.dual.rules import Name, null_names, null_rule
from dispboot.physics.observables import Observable
from dispboot.physics.theory import Particle
from dispboot.precision.fixed import LIMB_BITS, Fixed, low_for

_WANTED_BITS = 44
_ACCURACY = 1e-8
_ROUNDING = 1e-16  # of a whitened row, whose entries have a fixed number of places
_STRIDE = 4


@dataclass(frozen=True)
class Columns:
    """The last axis has the null rules' combinations, then one column for each of `observables`."""

    lines: tuple[Line, ...]
    names: list[Name]
    observables: tuple[Observable, ...]
    bits: int
    panels: Panels
    weights: np.ndarray  # [panel, node, v or u, k, column]: of Newton's form
    poles: np.ndarray  # [particle, column]
    whitening: Whitening
    of_observables: np.ndarray  # from the last columns' weights to their whitened ones

    def profile(self, y: np.ndarray) -> Profile:
        weights, inverse = self.weights @ y, self.panels.form(self.panels.nodes.ravel()).inverse()
        terms = weights.reshape(len(inverse), 2, -1) @ inverse.transpose(0, 2, 1)
        values = np.stack([weights, terms.reshape(weights.shape)], axis=2)
        return Profile(self.panels, values, np.zeros_like(values[:, 0]))

    def coefficients(self, y: np.ndarray) -> dict[Name, Fraction]:
        """Of the null rules, exactly."""
        size = len(self.names)
        whitened = np.concatenate([y[:size], self.of_observables @ y[size:]])
        x = self.whitening.unwhiten(whitened[:, None]).rounded(low_for(self.bits))
        unit = Fraction(2) ** (LIMB_BITS * x.low)
        return {
            name: int(n) * unit
            for name, n in zip(self.names, x.to_integers()[:size, 0], strict=True)
        }


def columns_of(
    lines: tuple[Line, ...],
    nmax: int,
    observables: tuple[Observable, ...],
    particles: tuple[Particle, ...],
    bits: int,
    whitening: Whitening | None = None,
) -> Columns:
    """A search's own `whitening` gives its unknowns again, which rounding would change."""
    names = null_names(lines, nmax)
    size = len(names)
    rules = [null_rule(lines, name) for name in names] + [sum_rule(o, lines) for o in observables]
    first = Panels.first(Energies(lines), nmax)
    rows, weights = RuleRows(first.energies, rules, bits), None
    if not whitening:
        whitening, weights = _whitened(rows, first)

    def weights_on(panels: Panels) -> np.ndarray:
        return _unweighted(panels, rows.whitened(panels, whitening))

    weights = weights_on(first) if weights is None else weights
    panels, weights = converged(first, weights, weights_on, _ACCURACY, _noise)
    poles = np.array([pole_terms(lines, rules, p, bits) for p in particles]).reshape(-1, len(rules))
    own = Fixed.from_floats(np.eye(len(observables) + 1, len(rules), size), 0)
    of_observables = np.linalg.inv(whitening.floats(own)[:-1, size:])
    poles = whitening.floats(Fixed.from_reals(poles, low_for(bits))) if particles else poles
    for part in (weights, poles):
        part[..., size:] = part[..., size:] @ of_observables
    return Columns(
        lines, names, observables, bits, panels, weights, poles, whitening, of_observables
    )


def _whitened(rows: RuleRows, panels: Panels) -> tuple[Whitening, np.ndarray]:
    """The rows are smooth, so a few nodes of each panel usually do to whiten them all."""
    kernels = rows.kernels(panels)
    for stride in (_STRIDE, 1):
        rough, error = whitening_of(rows.exact(kernels, stride), 4 - rows.bits)
        if error > -_WANTED_BITS:
            continue
        values = rows.whitened(panels, rough, kernels)
        if whitening := polished(rough, [values]):
            return whitening, _unweighted(panels, values)
    needed = rows.bits + _WANTED_BITS + round(error) + LIMB_BITS
    cause = f"{rows.bits} bits are too few for these sum rules, which need about {needed}"
    raise PrecisionError(cause, needed)


def _noise(panels: Panels) -> np.ndarray:
    """Of the weights: [panel, v or u, k]."""
    return _ROUNDING / importance(panels).min(axis=1, keepdims=True)


def _unweighted(panels: Panels, rows: np.ndarray) -> np.ndarray:
    weights = rows.reshape(*panels.nodes.shape, 2, -1, rows.shape[1])
    weights /= importance(panels)[:, :, None, :, None]
    return weights
