"""The sum rules at the nodes of panels, in Newton's form: rows [energy, v or u, k] by rule.

A line has few of the kernels. So they are taken to the whitened unknowns line by line, before
the lines are mixed, which costs no more than the rules' own rows would.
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

_GUARD_BITS = 64
_DOUBLE_PLACES = 60
# Energies at a time, since a product takes several times the memory of its result.
_SLAB = 2 * NODES
# The later weights of a good functional are the larger ones. This halves the solver's steps.
_DECAY = 0.7


@dataclass(frozen=True)
class Kernels:
    """At some energies."""

    by_line: list[Fixed]  # [energy, v or u, kernel of that line]
    newton: Fixed  # [energy, k, line], times the `importance`

    def rows(self, mixings: Sequence[Fixed], energies: slice, inner_low: int, low: int) -> Fixed:
        """`mixings` are [kernel, column] for each line."""
        own = [kernels[energies] for kernels in self.by_line]
        terms = [
            matmul(kernels.reshape(-1, kernels.shape[2]), mixing, inner_low)
            for kernels, mixing in zip(own, mixings, strict=True)
        ]
        columns = mixings[0].shape[1]
        by_energy = stack(terms, axis=1).reshape(-1, 2, len(terms), columns)
        return matmul(self.newton[energies, None], by_energy, low).reshape(-1, columns)


class RuleRows:
    def __init__(self, energies: Energies, rules: Sequence[Rule], bits: int) -> None:
        self.bits, self._low = bits, low_for(bits) - 1
        self._own, self._mixings = [], []
        for line in range(len(energies.lines)):
            entries = [
                (k, i, w) for i, r in enumerate(rules) for k, w in r.items() if k.line == line
            ]
            places = {k: row for row, k in enumerate(dict.fromkeys(k for k, _, _ in entries))}
            with working_precision(bits + _GUARD_BITS):
                mixing = np.full((len(places), len(rules)), real(0), dtype=object)
                for kernel, column, weight in entries:
                    mixing[places[kernel], column] = real(weight)
                self._mixings.append(Fixed.from_reals(mixing, self._low).shortened())
            self._own.append(list(places))

    def kernels(self, panels: Panels) -> Kernels:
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
        """In slabs, at every so many energies."""
        step = _SLAB * stride
        starts = range(stride // 2, kernels.newton.shape[0], step)
        spans = [slice(start, start + step, stride) for start in starts]
        return in_threads(
            lambda span: kernels.rows(self._mixings, span, self._low, self._low + 1).compact(),
            spans,
        )

    def whitened(
        self, panels: Panels, whitening: Whitening, known: Kernels | None = None
    ) -> np.ndarray:
        """In doubles. `known` are the kernels on those panels."""
        kernels = known or self.kernels(panels)
        places = _DOUBLE_PLACES + whitening.shift
        inner_places = places + 4 + math.ceil(kernels.newton.magnitude())
        low, inner_low = low_for(places), low_for(inner_places)
        largest = math.ceil(max(own.magnitude() for own in kernels.by_line))
        fine = low_for(inner_places + largest + 8)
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
    """The weight of each row: [panel, node, k]."""
    measure = panels.energies.measure(panels.nodes) * np.diff(panels.cells) / NODES
    return np.sqrt(measure)[:, :, None] * _DECAY ** np.arange(len(panels.energies.lines))
