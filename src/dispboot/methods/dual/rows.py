"""The Newton weights of all sum rules at once: the matrix that `columns` whitens.

The matrix has a column for each rule, and a *row* for each energy, for v or u, and for each index k
of Newton's form (see `waves`), in that order. The energies are the nodes of the panels. An entry is

    sum_j N[energy, k, j] sum_f K_j[energy, v or u, f] mixing_j[f, rule].

Here K_j has the values of the kernels f on line j, and the *mixing* has their weights in each rule.
N turns line terms into Newton weights, and includes each row's `importance`.

Whitening multiplies the matrix from the right (see `assembly.whitening`). That is done to the small
mixings, before the sums. A line has few of the kernels, so the whitened rows then cost no more than
the rules' own rows would. The whitening is triangular, so many kernels enter only late columns.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import gmpy2
import numpy as np

from dispboot.assembly.whitening import Whitening
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.kernels import imaginary_part, on_lines, real_part
from dispboot.methods.dual.panels import NODES, Panels
from dispboot.methods.dual.rules import Rule
from dispboot.precision.fixed import Fixed, concatenate, low_for, scattered, stack
from dispboot.precision.products import matmul, matmul_floats
from dispboot.precision.reals import Reals, real, reals, working_precision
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
# The columns are computed in *blocks* of this many. Narrower blocks skip more zeros, but take more
# calls. The value is empirical.
_BLOCK = 160
# The later Newton weights of a good functional are the larger ones, so the k-th counts with this
# to the power k in the whitening. The value is empirical, and halves the solver's steps.
_DECAY = 0.7

# For each line that enters a block of columns, this has the places of the kernels that do, and
# their mixing [kernel, column].
Block = dict[int, tuple[np.ndarray, Fixed]]

_type_of = np.frompyfunc(type, 1, 1)


@dataclass(frozen=True)
class Kernels:
    """The factors K and N of the module's formula, at the nodes of some panels."""

    by_line: list[Fixed]  # [energy, v or u, kernel of that line]
    newton: Fixed  # [energy, k, line], times the `importance`

    def factors(self, block: Block, energies: slice, part: int, low: int) -> tuple[Fixed, Fixed]:
        """Return N [energy, k, j] and the line terms [energy, j, column], down to the limb `low`.

        Their product is a block's rows of v, if `part` is 0, or of u, at a slice of the energies.
        A kernel that is real there adds nothing to u, and a line with no kernel left is left out.
        """
        terms = {}
        for line, (places, mixing) in block.items():
            kernels = self.by_line[line][energies, part][:, places]
            if (used := kernels.limbs.any(axis=(0, 1))).any():
                terms[line] = matmul(kernels[:, used], mixing[used], low)
        terms = terms or {line: Fixed.zeros((kernels.shape[0], mixing.shape[1]), low)}
        return self.newton[energies][:, :, list(terms)].trimmed(), stack([*terms.values()], axis=1)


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
            for on_line, own in zip(on_lines(energies, positions, excess), self._own, strict=True):
                by_line.append(self._parts(np.stack([*map(on_line.kernel, own)], axis=1)))
            weights = importance(panels).reshape(len(positions), -1, 1)
            newton = panels.form(positions, excess).matrix() * weights
            return Kernels(by_line, Fixed.from_reals(newton, self._low))

    def _parts(self, values: Reals) -> Fixed:
        """Return the real and imaginary parts of `values` [energy, kernel], on a middle axis.

        The conversion is slow, and most values are real, so only the others are taken apart.
        """
        flat = values.ravel().copy()
        places = np.flatnonzero(_type_of(flat) == gmpy2.mpc)
        imaginary = Fixed.from_reals(imaginary_part(flat[places]), self._low)
        flat[places] = real_part(flat[places])
        parts = Fixed.from_reals(flat, self._low), scattered(imaginary, places, flat.size)
        return stack([part.reshape(*values.shape) for part in parts], axis=1)

    def exact(self, kernels: Kernels, stride: int) -> list[Fixed]:
        """Return the rules' own rows in high precision, in slabs, at every `stride`-th energy."""

        blocks, low = _blocks(self._mixings), self._low

        def of_block(block: Block, span: slice) -> Fixed:
            parts = [matmul(*kernels.factors(block, span, part, low), low + 1) for part in (0, 1)]
            return stack(parts, axis=1).reshape(-1, parts[0].shape[2])

        def slab(start: int) -> Fixed:
            span = slice(start, start + _SLAB * stride, stride)
            return concatenate([of_block(block, span) for block in blocks], axis=1)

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
        blocks = _blocks([together[start:stop] for start, stop in pairwise(edges)])
        energies, lines, _ = kernels.newton.shape
        rows = np.empty((energies, 2, lines, together.shape[1]))

        def fill(start: int) -> None:
            span = slice(start, start + _SLAB)
            for (index, block), part in product(enumerate(blocks), (0, 1)):
                newton, terms = kernels.factors(block, span, part, inner_low)
                columns = slice(index * _BLOCK, (index + 1) * _BLOCK)
                rows[span, part, :, columns] = matmul_floats(newton, terms, low, whitening.shift)

        in_threads(fill, range(0, energies, _SLAB))
        return rows.reshape(-1, rows.shape[3])


def _blocks(mixings: Sequence[Fixed]) -> list[Block]:
    """Cut the mixings [kernel, column] of all lines into blocks of columns."""
    blocks: list[Block] = []
    for start in range(0, mixings[0].shape[1], _BLOCK):
        blocks.append({})
        for line, mixing in enumerate(mixings):
            own = mixing[:, start : start + _BLOCK]
            if len(places := np.flatnonzero(own.limbs.any(axis=(0, 2)))):
                blocks[-1][line] = places, own[places].trimmed().shortened()
    return blocks


def importance(panels: Panels) -> np.ndarray:
    """Return the factor with which each row enters the whitening, as [panel, node, k].

    Apart from the decay with k, it is the square root of the node's share of the measure. So a sum
    of squares over the rows approximates an integral over the energies.
    """
    measure = panels.energies.measure(panels.nodes) * np.diff(panels.cells) / NODES
    return np.sqrt(measure)[:, :, None] * _DECAY ** np.arange(len(panels.energies.lines))
