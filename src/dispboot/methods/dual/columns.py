"""The unknowns of a search: combinations of sum rules that are orthonormal over the energies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dispboot.assembly.whitening import Whitening, whiten
from dispboot.errors import PrecisionError
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.kernels import OnLine, imaginary_part, pole_terms, real_part
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.panels import NODES, Panels, Profile, converged
from dispboot.methods.dual.rules import Name, Rule, null_names, null_rule, taylor_rule
from dispboot.physics.problem import Particle
from dispboot.precision.fixed import LIMB_BITS, Fixed, low_for, stack
from dispboot.precision.products import matmul
from dispboot.precision.reals import reals, working_precision

_WANTED_BITS = 44
_ACCURACY = 1e-8
_GUARD_BITS = 32
_PANELS_A_BLOCK = 8
# The later weights of a good functional are the larger ones. This halves the solver's steps.
_DECAY = 0.7


@dataclass(frozen=True)
class Columns:
    """The last axis has the null rules' combinations, then one column for each of `taylor`."""

    lines: tuple[Line, ...]
    names: list[Name]
    taylor: tuple[str, ...]
    bits: int
    panels: Panels
    weights: np.ndarray  # [panel, node, v or u, k, column]: of Newton's form
    poles: np.ndarray  # [particle, column]
    whitening: Whitening
    of_taylor: np.ndarray  # from the last columns' weights to their whitened ones

    def profile(self, y: np.ndarray) -> Profile:
        weights, inverse = self.weights @ y, self.panels.form(self.panels.nodes.ravel()).inverse()
        terms = weights.reshape(len(inverse), 2, -1) @ inverse.transpose(0, 2, 1)
        values = np.stack([weights, terms.reshape(weights.shape)], axis=2)
        return Profile(self.panels, values, np.zeros_like(values[:, 0]))

    def coefficients(self, y: np.ndarray) -> dict[Name, Fraction]:
        """Of the null rules, exactly."""
        size = len(self.names)
        whitened = np.concatenate([y[:size], self.of_taylor @ y[size:]])
        x = self.whitening.unwhiten(whitened[:, None]).rounded(low_for(self.bits))
        unit = Fraction(2) ** (LIMB_BITS * x.low)
        return {
            name: int(n) * unit
            for name, n in zip(self.names, x.to_integers()[:size, 0], strict=True)
        }


def columns_of(
    lines: tuple[Line, ...],
    nmax: int,
    taylor: tuple[str, ...],
    particles: tuple[Particle, ...],
    bits: int,
    whitening: Whitening | None = None,
) -> Columns:
    """A search's own `whitening` gives its unknowns again, which rounding would change."""
    names = null_names(lines, nmax)
    size = len(names)
    rules = [null_rule(lines, name) for name in names] + [taylor_rule(lines, o) for o in taylor]
    first = Panels.first(Energies(lines), nmax)
    parts = list(_row_blocks(first, rules, bits))
    if whitening:
        parts = [whitening.apply(part, 60) for part in parts]
    else:
        whitening, error = whiten(parts, -bits + 4)
        if error > -_WANTED_BITS:
            needed = bits + _WANTED_BITS + round(error) + LIMB_BITS
            cause = f"{bits} bits are too few for these sum rules, which need about {needed}"
            raise PrecisionError(cause, needed)

    def further(panels: Panels) -> np.ndarray:
        return _unweighted(panels, map(whitening.floats, _row_blocks(panels, rules, bits)))

    weights = _unweighted(first, (part.to_floats(whitening.shift) for part in parts))
    del parts
    panels, weights = converged(first, weights, further, _ACCURACY)
    poles = np.array([pole_terms(lines, rules, p, bits) for p in particles]).reshape(-1, len(rules))
    own = Fixed.from_floats(np.eye(len(taylor) + 1, len(rules), size), 0)
    of_taylor = np.linalg.inv(whitening.floats(own)[:-1, size:])
    poles = whitening.floats(Fixed.from_reals(poles, low_for(bits))) if particles else poles
    for part in (weights, poles):
        part[..., size:] = part[..., size:] @ of_taylor
    return Columns(lines, names, taylor, bits, panels, weights, poles, whitening, of_taylor)


def _importance(panels: Panels) -> np.ndarray:
    """[panel, node, k]."""
    measure = panels.energies.measure(panels.nodes) * np.diff(panels.cells) / NODES
    return np.sqrt(measure)[:, :, None] * _DECAY ** np.arange(len(panels.energies.lines))


def _unweighted(panels: Panels, blocks: Iterable[np.ndarray]) -> np.ndarray:
    rows, importance = np.concatenate(list(blocks)), _importance(panels)[:, :, None, :, None]
    return rows.reshape(*panels.nodes.shape, 2, -1, rows.shape[1]) / importance


def _row_blocks(panels: Panels, rules: Sequence[Rule], bits: int) -> Iterator[Fixed]:
    """A few panels at a time, since a product takes several times the memory of its result."""
    for start in range(0, len(panels.cells), _PANELS_A_BLOCK):
        cells = panels.cells[start : start + _PANELS_A_BLOCK]
        yield _rows(Panels(panels.energies, cells), rules, bits)


def _rows(panels: Panels, rules: Sequence[Rule], bits: int) -> Fixed:
    """[energy, v or u, k] flattened, by rule."""
    energies, positions, low = panels.energies, panels.nodes.ravel(), low_for(bits) - 1
    by_line, importance = [], _importance(panels).reshape(len(positions), -1, 1)
    with working_precision(bits + 2 * _GUARD_BITS):
        excess = reals(energies.excess(positions))
        factors = energies.factors(excess)
        newton = panels.form(positions, excess).matrix() * importance
        for j, line in enumerate(energies.lines):
            own = list(dict.fromkeys(k for rule in rules for k in rule if k.line == j))
            on_line = OnLine(line, excess + 4, factors[:, j])
            values = np.stack([on_line.kernel(kernel) for kernel in own], axis=1)
            parts = np.stack([real_part(values), imaginary_part(values)], axis=1)
            mixing = np.array([reals(rule.get(k, 0) for rule in rules) for k in own])
            kernels = Fixed.from_reals(parts, low).reshape(-1, len(own))
            by_line.append(matmul(kernels, Fixed.from_reals(mixing, low), low))
    terms = stack(by_line, axis=1).reshape(len(positions), 2, len(by_line), len(rules))
    rows = matmul(Fixed.from_reals(newton, low)[:, None], terms, low + 1)
    return rows.reshape(-1, len(rules))
