"""The *columns*: well-conditioned combinations of sum rules, whose weights a search chooses.

The sum rules are nearly linearly dependent, so a solver in doubles cannot work with their own
coefficients. They are therefore whitened (see `assembly.whitening`): replaced, in high precision,
by combinations whose Newton weights are orthonormal over the energies, with the rows of `rows`.
Those can safely be rounded to doubles.

The whitening is triangular, and the null rules come first. So the first columns are combinations of
null rules alone, the *null columns*. The remaining ones are then recombined, so that each is the
sum rule of one observable, with the weight 1, plus null rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from dispboot.assembly.whitening import Whitening, polished, whitening_of
from dispboot.errors import PrecisionError
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.kernels import pole_terms
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.observables import null_names_for, pole_part, sum_rule
from dispboot.methods.dual.panels import Panels, Profile, converged
from dispboot.methods.dual.rows import RuleRows, importance
from dispboot.methods.dual.rules import Name, Rule, null_rule
from dispboot.physics.observables import Observable
from dispboot.physics.theory import Theory
from dispboot.precision.fixed import LIMB_BITS, Fixed, low_for

# The values below are empirical.
# The whitened rows must be right to _WANTED_BITS binary places, or more precision is asked for.
# The rules' own rows are taken to be wrong in their last _NOISY_BITS.
_WANTED_BITS, _NOISY_BITS = 44, 4
# The columns' polynomials must converge to the first, relatively, so that the search sees the same
# functional as the evaluation. The second is the absolute rounding error of a whitened row.
_ACCURACY, _ROUNDING = 1e-8, 1e-16
# The whitening is first sought on one node in this many. A larger value is faster if it succeeds.
_STRIDE = 4


@dataclass(frozen=True)
class Columns:
    """The Newton weights and the pole terms of all columns.

    The null columns come first, and are as many as the null rules, whose `names` are given. One
    column follows for each of `observables`. The matrix `of_observables` takes the weights of those
    last columns to the whitened unknowns that they stand for.
    """

    lines: tuple[Line, ...]
    names: list[Name]
    observables: tuple[Observable, ...]
    bits: int
    panels: Panels
    weights: np.ndarray  # [panel, node, v or u, k, column]
    poles: np.ndarray  # [particle, column]
    whitening: Whitening
    of_observables: np.ndarray  # [whitened unknown, observable]

    def profile(self, y: np.ndarray) -> Profile:
        """Return the profile of the functional that has the weights y [column].

        Its line terms are recovered from the Newton weights in doubles, and its errors are left at
        zero. That is enough to steer a search, while `evaluation` computes a profile of its own.
        """
        weights, inverse = self.weights @ y, self.panels.form(self.panels.nodes.ravel()).inverse()
        terms = weights.reshape(len(inverse), 2, -1) @ inverse.transpose(0, 2, 1)
        values = np.stack([weights, terms.reshape(weights.shape)], axis=2)
        return Profile(self.panels, values, np.zeros_like(values[:, 0]))

    def coefficients(self, y: np.ndarray) -> dict[Name, Fraction]:
        """Return the null rules' coefficients in the functional that has the weights y [column].

        They are rounded to at least `bits` binary places, and those fractions define the result.
        """
        size = len(self.names)
        whitened = np.concatenate([y[:size], self.of_observables @ y[size:]])
        x = self.whitening.unwhiten(whitened[:, None]).rounded(low_for(self.bits))
        integers, unit = x.to_integers()[:size, 0], Fraction(2) ** (LIMB_BITS * x.low)
        return {name: int(n) * unit for name, n in zip(self.names, integers, strict=True)}


def columns_of(
    lines: tuple[Line, ...],
    nmax: int,
    observables: tuple[Observable, ...],
    theory: Theory,
    bits: int,
    breaks: tuple[Fraction, ...] = (),
    whitening: Whitening | None = None,
) -> Columns:
    """Return the columns for the null rules of these lines and the rules of `observables`.

    The energies have these further `breaks`. Raise a `PrecisionError` if `bits` are too few. Give
    an earlier search's `whitening` to get the same columns again: one that is found afresh could
    differ through rounding.
    """
    particles, flavours = theory.particles, theory.flavours
    names = null_names_for(lines, nmax, observables, flavours)
    distinct, multiples = _distinct([sum_rule(own, lines, flavours) for own in observables])
    size, rules = len(names), [null_rule(lines, name, flavours) for name in names] + distinct
    first = Panels.first(Energies(lines, breaks, flavours), nmax)
    rows = RuleRows(first.energies, rules, bits)
    if whitening:
        values = rows.whitened(first, whitening)
    else:
        whitening, values = _whitened(rows, first)

    def weights_on(panels: Panels) -> np.ndarray:
        return _unweighted(panels, rows.whitened(panels, whitening))

    panels, weights = converged(first, _unweighted(first, values), weights_on, _ACCURACY, _noise)
    poles = np.array([pole_terms(lines, rules, p, bits) for p in particles]).reshape(-1, len(rules))
    poles = whitening.floats(Fixed.from_reals(poles, low_for(bits))) if particles else poles
    # These unit rows pick out the observables' corner of the whitening, whose inverse gives each of
    # their columns one observable only. A last row of zeros keeps the array from being empty.
    own = Fixed.from_floats(np.eye(len(distinct) + 1, len(rules), size), 0)
    of_observables = np.linalg.inv(whitening.floats(own)[:-1, size:]) @ multiples
    weights, poles = (_recombined(part, size, of_observables) for part in (weights, poles))
    parts = [[float(pole_part(own, b)) for own in observables] for b in particles]
    poles[:, size:] += np.reshape(parts, poles[:, size:].shape)
    return Columns(
        lines, names, observables, bits, panels, weights, poles, whitening, of_observables
    )


def _distinct(rules: Sequence[Rule]) -> tuple[list[Rule], np.ndarray]:
    """Return the rules without those that follow from earlier ones, as g0 does from M(4/3, 4/3).

    The matrix [distinct rule, rule] that gives them all from the distinct ones comes second.
    """
    kernels = list({kernel: None for rule in rules for kernel in rule})
    entries = [
        fmpq(*rule.get(k, Fraction(0)).as_integer_ratio()) for k in kernels for rule in rules
    ]
    echelon, rank = fmpq_mat(len(kernels), len(rules), entries).rref()
    rows = echelon.tolist()[:rank]
    distinct = [rules[next(i for i, entry in enumerate(row) if entry)] for row in rows]
    return distinct, np.reshape([float(entry) for row in rows for entry in row], (rank, len(rules)))


def _recombined(columns: np.ndarray, size: int, matrix: np.ndarray) -> np.ndarray:
    """Multiply the columns from `size` on by the matrix, in place if they fit, and return all."""
    last = columns[..., size:] @ matrix
    if last.shape != columns[..., size:].shape:
        return np.concatenate([columns[..., :size], last], axis=-1)
    columns[..., size:] = last
    return columns


def _whitened(rows: RuleRows, panels: Panels) -> tuple[Whitening, np.ndarray]:
    """Return a whitening of the rows on these panels, and the whitened rows.

    The rows are smooth in the energy, so a few nodes of each panel usually give a whitening that
    can be finished in doubles. If they do not, all nodes are used.
    """
    kernels = rows.kernels(panels)
    for stride in (_STRIDE, 1):
        rough, error = whitening_of(rows.exact(kernels, stride), _NOISY_BITS - rows.bits)
        if error > -_WANTED_BITS:
            continue
        values = rows.whitened(panels, rough, kernels)
        if whitening := polished(rough, [values]):
            return whitening, values
    # The bits that are missing are asked for with one limb to spare.
    needed = rows.bits + _WANTED_BITS + round(error) + LIMB_BITS
    cause = f"{rows.bits} bits are too few for these sum rules, which need about {needed}"
    raise PrecisionError(cause, needed)


def _noise(panels: Panels) -> np.ndarray:
    """Return the largest rounding error of the Newton weights on each panel, as [panel, 1, k]."""
    return _ROUNDING / importance(panels).min(axis=1, keepdims=True)


def _unweighted(panels: Panels, rows: np.ndarray) -> np.ndarray:
    """Divide whitened rows by their importance, in place, and return them as `Columns.weights`."""
    weights = rows.reshape(*panels.nodes.shape, 2, -1, rows.shape[1])
    weights /= importance(panels)[:, :, None, :, None]
    return weights
