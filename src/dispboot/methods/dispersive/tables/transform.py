"""The dispersive integral H(s, t), as a product of a kernel and samples of the discontinuity.

The fractional relation, (6.7), integrates D(mu, t) |G(mu, t)| and divides by |G(s, t)|.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import gmpy2

from dispboot.methods.dispersive.ansatz import Ansatz, Segment
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.nodes import SplitCut, WholeCut
from dispboot.methods.dispersive.tables.sampling import Samples
from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, crossed, phase_space
from dispboot.physics.lines import Line, central_kernel
from dispboot.physics.normalisation import WAVE_UNIT_OVER_PI
from dispboot.precision.cauchy import cauchy
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul, outer
from dispboot.precision.reals import Reals, real, reals, working_precision

# For cancellations next to a pole and in the recurrences.
GUARD_BITS = 96


@dataclass(frozen=True)
class Quadrature:
    """For each segment of the cut, its change of variable and its number of nodes."""

    variables: tuple[WholeCut | SplitCut, ...]
    counts: tuple[int, ...]

    def on(self, ansatz: Ansatz) -> Iterator[tuple[Segment, WholeCut | SplitCut, int]]:
        return zip(ansatz.segments, self.variables, self.counts, strict=True)


def pole_position(s: Fraction, t: Fraction) -> Fraction:
    """The larger of s and u: where the kernel may have a pole on the cut."""
    return s if s > 4 else max(s, crossed(s, t))


def subtraction_factors(
    problem: DispersiveProblem, excess: Reals, energies: Sequence[Fraction], t: Fraction
) -> tuple[Reals, Reals]:
    """The part of |G(mu, t)|, (6.2), that depends on t, at mu = 4 + excess; and 1 / |G(s, t)|."""
    at_nodes, at_energies = excess * 0 + 1, reals([1] * len(energies))
    for split in problem.relation.splits:
        power, branch = real(split.power), split.energy
        at_nodes = at_nodes * (excess + real(branch + t)) ** -power
        distances = reals(abs((branch - s) * (branch - crossed(s, t))) for s in energies)
        at_energies = at_energies * distances**power
    return at_nodes, at_energies


class Transform:
    """H of every basis function, or with `unknowns` [unknown, solution] of those solutions."""

    def __init__(
        self,
        problem: DispersiveProblem,
        bits: int,
        quadrature: Quadrature,
        unknowns: Fixed | None = None,
    ) -> None:
        self._precision = bits + GUARD_BITS
        self._contracted = unknowns is not None
        ansatz = Ansatz(problem)
        with working_precision(self._precision):
            self._parts = [
                SegmentTransform(ansatz, *x, bits, unknowns) for x in quadrature.on(ansatz)
            ]

    def rows(self, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        """[energy, column]; the real part where s or u is on the cut."""
        with working_precision(self._precision):
            parts = [part.rows(energies, t) for part in self._parts]
        return sum(parts[1:], parts[0]) if self._contracted else concatenate(parts, axis=1)


class SegmentTransform:
    """One segment's share of H. The caller sets the working precision."""

    def __init__(
        self,
        ansatz: Ansatz,
        segment: Segment,
        variable: WholeCut | SplitCut,
        count: int,
        bits: int,
        unknowns: Fixed | None = None,
    ) -> None:
        self._ansatz, self._segment, self._variable = ansatz, segment, variable
        self._unknowns, self._low = unknowns, low_for(bits)
        self._nodes = variable.nodes(count, bits)
        self._measure = WAVE_UNIT_OVER_PI * self._nodes.measure / phase_space(self._nodes.excess)
        self._samples = self._sample(self._nodes.excess, self._low - 2)
        self._poles: tuple[list[Fraction], Samples, Reals] | None = None

    def rows(self, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        positions = [pole_position(s, t) for s in energies]
        return self._integrals(Line.of_fixed(t), *self._kernel(energies, t), positions)

    def _integrals(
        self, line: Line, weights: Fixed, factors: Reals, positions: Sequence[Fraction]
    ) -> Fixed:
        """Sum the kernel against the samples on a line. Each energy's pole is at its position."""
        if self._unknowns is None and len(positions) <= self._ansatz.problem.kmax:
            plain = self._samples.integrated(weights, line, weights.low + 1)
        else:
            plain = matmul(weights, self._samples.at(line), weights.low + 1)
        plain = outer(
            Fixed.from_reals(factors[:, None], self._low - max(0, plain.high)), plain, self._low
        )
        inside = [index for index, x in enumerate(positions) if self._segment.holds(x)]
        if not inside:
            return plain
        residues = self._principal_value_terms([positions[index] for index in inside], line)
        return plain + residues.placed(inside, len(positions))

    def _kernel(self, energies: Sequence[Fraction], t: Fraction) -> tuple[Fixed, Reals]:
        """[energy, node], and a factor for each energy."""
        problem, excess, centre = self._ansatz.problem, self._nodes.excess, 2 - t / 2
        weights, factors = subtraction_factors(problem, excess, energies, t)
        offsets = excess + real(THRESHOLD - centre), reals(s - centre for s in energies)
        a, x, y, b = problem.relation.kernel(*offsets)
        return self._cauchy(a * weights, x, y, b * factors)

    def _cauchy(self, weights: Reals, x: Reals, y: Reals, factors: Reals) -> tuple[Fixed, Reals]:
        """Return weights / (x - y) times the measure, as exactly as the `factors` need."""
        low = self._low - 1 + low_for(max(0, gmpy2.get_exp(factors.max())))
        return cauchy(weights * self._measure, x, y, low), factors

    def _principal_value_terms(self, positions: list[Fraction], line: Line) -> Fixed:
        # A table asks for the same energies at every t.
        if self._poles is None or self._poles[0] != positions:
            excess = reals(x - THRESHOLD for x in positions)
            defects = self._nodes.rule.pole_defect(self._variable.variable(excess))
            factors = WAVE_UNIT_OVER_PI * defects / phase_space(excess)
            self._poles = positions, self._sample(excess, self._low - 1), factors
        _, samples, factors = self._poles
        return samples.at(line, factors).rounded(self._low)

    def _sample(self, excess: Reals, low: int) -> Samples:
        return Samples(self._ansatz, self._segment, excess, low, self._unknowns)


class CentralTransform(SegmentTransform):
    """The integral of `physics.lines.central_kernel`. The caller sets the working precision."""

    def rows(self, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        """Return [energy, column] on the central line that tends to `t` at high energy."""
        line = Line(t - SYMMETRIC_POINT)
        weights, at_nodes, x = central_kernel(line, self._nodes.excess + 4, reals(energies))
        return self._integrals(line, *self._cauchy(weights, at_nodes, x, x), energies)
