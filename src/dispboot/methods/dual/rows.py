"""The Newton weights of all sum rules at once: the matrix that `columns` whitens.

The matrix has a column for each rule, and a *row* for each energy, for v or u, and for each index k
of Newton's form (see `waves`), in that order. The energies are the nodes of the panels. An entry is

    sum_j N[energy, k, j] sum_f K_j[energy, v or u, f] mixing_j[f, rule].

Here K_j has the values of the kernels f on line j, and the *mixing* has their weights in each rule.
N turns line terms into Newton weights, and includes each row's `importance`.

Whitening multiplies the matrix from the right (see `assembly.whitening`). That is done to the small
mixings, before the sums. A line has few of the kernels, so the whitened rows then cost no more than
the rules' own rows would.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dispboot.assembly.whitening import Whitening
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.kernels import OnLine, imaginary_part, real_part
from dispboot.methods.dual.panels import NODES, Panels
from dispboot.methods.dual.rules import Rule
from dispboot.precision.fixed import Fixed, concatenate, low_for, stack
from dispboot.precision.products import matmul
from dispboot.precision.reals import real, reals, working_precision
from dispboot.threads import in_threads

# The rows need their bits after the binary point, while MPFR counts them from the leading digit.
# So it works with this many more, for large values and for rounding. The margin is empirical.
_GUARD_BITS = 64
# Whitened rows are computed to this many binary places, a few more than their doubles keep.
_DOUBLE_PLACES = 60
# The sums over the lines and over a line's kernels add up many rounding errors, so their factors
# keep this many more bits. The margins are empirical.
_LINE_SUM_BITS, _KERNEL_SUM_BITS = 4, 8
# The rows are computed in *slabs* of this many energies, since a product takes several times the
# memory of its result.
_SLAB = 2 * NODES
# The later Newton weights of a good functional are the larger ones, so the k-th counts with this
# to the power k in the whitening. The value is empirical, and halves the solver's steps.
_DECAY = 0.7


@dataclass(frozen=True)
class Kernels:
    """The factors K and N of the module's formula, at the nodes of some panels."""

    by_line: list[Fixed]  # [energy, v or u, kernel of that line]
    newton: Fixed  # [energy, k, line], times the `importance`

    def rows(self, mixings: Sequence[Fixed], energies: slice, inner_low: int, low: int) -> Fixed:
        """Return the rows at a slice of the energies, for `mixings` [kernel, column] on each line.

        The sum over each line's kernels is kept down to the limb `inner_low`, and the result down
        to `low` (see `precision.fixed`).
        """
        own = [kernels[energies] for kernels in self.by_line]
        terms = [
            matmul(kernels.reshape(-1, kernels.shape[2]), mixing, inner_low)
            for kernels, mixing in zip(own, mixings, strict=True)
        ]
        columns = mixings[0].shape[1]
        by_energy = stack(terms, axis=1).reshape(-1, 2, len(terms), columns)
        return matmul(self.newton[energies, None], by_energy, low).reshape(-1, columns)


class RuleRows:
    """The rows of some rules, to `bits` binary places, on any panels."""

    def __init__(self, energies: Energies, rules: Sequence[Rule], bits: int) -> None:
        self.bits, self._low = bits, low_for(bits) - 1
        # For each line, these have the kernels that any rule uses there, and their mixing.
        self._own, self._mixings = [], []
        for line in range(len(energies.lines)):
            entries = [(k, i) for i, rule in enumerate(rules) for k in rule if k.line == line]
            places = {k: row for row, k in enumerate(dict.fromkeys(k for k, _ in entries))}
            with working_precision(bits + _GUARD_BITS):
                mixing = np.full((len(places), len(rules)), real(0), dtype=object)
                for kernel, column in entries:
                    mixing[places[kernel], column] = real(rules[column][kernel])
                self._mixings.append(Fixed.from_reals(mixing, self._low).shortened())
            self._own.append(list(places))

    def kernels(self, panels: Panels) -> Kernels:
        """Return K and N at the nodes of these panels, with one panel after another."""
        energies, positions, by_line = panels.energies, panels.nodes.ravel(), []
        with working_precision(self.bits + _GUARD_BITS):
            excess = reals(energies.excess(positions))
            factors = energies.factors(excess)
            for j, (line, own) in enumerate(zip(energies.lines, self._own, strict=True)):
                on_line = OnLine(line, excess + 4, factors[:, j])
                values = np.stack([on_line.kernel(kernel) for kernel in own], axis=1)
                parts = np.stack([real_part(values), imaginary_part(values)], axis=1)
                by_line.append(Fixed.from_reals(parts, self._low))
            weights = importance(panels).reshape(len(positions), -1, 1)
            newton = panels.form(positions, excess).matrix() * weights
            return Kernels(by_line, Fixed.from_reals(newton, self._low))

    def exact(self, kernels: Kernels, stride: int) -> list[Fixed]:
        """Return the rules' own rows in high precision, in slabs, at every `stride`-th energy."""

        def slab(start: int) -> Fixed:
            span = slice(start, start + _SLAB * stride, stride)
            return kernels.rows(self._mixings, span, self._low, self._low + 1).compact()

        return in_threads(slab, range(stride // 2, kernels.newton.shape[0], _SLAB * stride))

    def whitened(
        self, panels: Panels, whitening: Whitening, known: Kernels | None = None
    ) -> np.ndarray:
        """Return the rows times the whitening, in doubles, at all nodes of the panels.

        `known` is the result of `kernels` for these panels, if the caller already has it.
        """
        kernels = known or self.kernels(panels)
        # The places are worked out backwards from the result. Each earlier product needs more of
        # them, by the size of the factor that will multiply its error.
        places = _DOUBLE_PLACES + whitening.shift
        inner_places = places + _LINE_SUM_BITS + math.ceil(kernels.newton.magnitude())
        low, inner_low = low_for(places), low_for(inner_places)
        largest = math.ceil(max(own.magnitude() for own in kernels.by_line))
        fine = low_for(inner_places + largest + _KERNEL_SUM_BITS)
        together = matmul(concatenate(self._mixings), whitening.product, fine)
        edges = np.cumsum([0, *map(len, self._own)]).tolist()
        mixings = [together[start:stop].trimmed() for start, stop in pairwise(edges)]
        energies, lines, _ = kernels.newton.shape
        rows = np.empty((energies, 2 * lines, together.shape[1]))

        def fill(start: int) -> None:
            span = slice(start, start + _SLAB)
            slab = kernels.rows(mixings, span, inner_low, low).to_floats(whitening.shift)
            rows[span] = slab.reshape(rows[span].shape)

        in_threads(fill, range(0, energies, _SLAB))
        return rows.reshape(-1, rows.shape[2])


def importance(panels: Panels) -> np.ndarray:
    """Return the factor with which each row enters the whitening, as [panel, node, k].

    Apart from the decay with k, it is the square root of the node's share of the measure. So a sum
    of squares over the rows approximates an integral over the energies.
    """
    measure = panels.energies.measure(panels.nodes) * np.diff(panels.cells) / NODES
    return np.sqrt(measure)[:, :, None] * _DECAY ** np.arange(len(panels.energies.lines))
