"""Choose the quadrature for a set of points, by measuring its error at the hardest of them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np

from dispboot.errors import PrecisionError
from dispboot.methods.dispersive.ansatz import Ansatz, Segment
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.nodes import SplitCut, WholeCut
from dispboot.methods.dispersive.tables.transform import (
    GUARD_BITS,
    CentralTransform,
    Quadrature,
    SegmentTransform,
    pole_position,
)
from dispboot.physics.dispersion import Fractional, Relation
from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, Points, crossed
from dispboot.physics.lines import Line
from dispboot.precision.fixed import LIMB_BITS, concatenate
from dispboot.precision.quadrature import CLEARANCE
from dispboot.precision.reals import reals, working_precision

MAX_NODES = 20_000
# Errors at the points that are not probed may be a little larger.
_MARGIN_BITS = 4


def calibrate(
    problem: DispersiveProblem, bits: int, points: Points, count: int | None = None
) -> Quadrature:
    """A quadrature good to `bits` binary places at all `points`. A given `count` is checked."""
    ansatz = Ansatz(problem)
    probes, threshold_gap = _hardest(ansatz, points)
    listed = tuple((t, tuple(energies)) for t, energies in probes.items())
    on_cut = _pole_positions(points)
    variables: list[WholeCut | SplitCut] = []
    counts = []
    with working_precision(bits + GUARD_BITS):
        for segment in ansatz.segments:
            variable = _variable(problem.relation, segment, threshold_gap)
            gauge = _gauge(problem, segment, variable, bits, listed, SegmentTransform)
            enough = gauge.checked(count) if count else gauge.search()
            counts.append(gauge.clear_of(enough, [x for x in on_cut if segment.holds(x)]))
            variables.append(variable)
    return Quadrature(tuple(variables), tuple(counts))


def calibrate_central(
    problem: DispersiveProblem, bits: int, energies: Sequence[Fraction], lines: Sequence[Line]
) -> tuple[WholeCut, int]:
    """Return the variable and the number of nodes of a quadrature for central lines.

    It is good to `bits` binary places at the `energies`, on each of the `lines`.
    """
    ts = [line.t for line in lines]
    ends = tuple(sorted({min(energies), max(energies)}))
    probes = tuple((t, ends) for t in sorted({min(ts), max(ts)}))
    # The integrand has poles at mu = s and mu = 4/3, and a branch point at mu = 4 - t_limit.
    gaps = (min(energies) - THRESHOLD, THRESHOLD - SYMMETRIC_POINT, problem.theory.t_limit)
    variable = _bent(float(min(gaps)))
    (cut,) = Ansatz(problem).segments
    with working_precision(bits + GUARD_BITS):
        gauge = _gauge(problem, cut, variable, bits, probes, CentralTransform)
        return variable, gauge.clear_of(gauge.search(), list(energies))


def _pole_positions(points: Points) -> set[Fraction]:
    positions: set[Fraction] = set()
    previous = None
    for t, energies in points.items():
        # Physical energies are their own poles at every t, and a table repeats them.
        if energies != previous:
            positions.update(pole_position(s, t) for s in energies)
            previous = energies if min(energies) > THRESHOLD else None
    return positions


def _variable(relation: Relation, segment: Segment, threshold_gap: float) -> WholeCut | SplitCut:
    if isinstance(relation, Fractional):
        return SplitCut(segment, relation.splits)
    return _bent(threshold_gap)


def _bent(threshold_gap: float) -> WholeCut:
    """Bend at about ten times the distance, in sqrt(rho), of the nearest pole."""
    return WholeCut(Fraction(2) ** min(0, round(math.log2(2.5 * math.sqrt(threshold_gap)))))


def _hardest(ansatz: Ansatz, points: Points) -> tuple[dict[Fraction, list[Fraction]], float]:
    """The points whose poles are nearest to a segment's end, and the corners of the set."""
    probes: dict[Fraction, list[Fraction]] = {}
    nearest: dict[tuple[Fraction, int, bool], tuple[float, Fraction, Fraction]] = {}
    ts = sorted(points)
    many = sum(map(len, points.values())) > 4096
    for t in (ts[0], ts[-1]) if many else ts:
        # At s or u = 4 only differences of H exist, and those are smooth.
        energies = [s for s in points[t] if pole_position(s, t) != THRESHOLD]
        if not energies:
            continue
        values = np.array(energies, dtype=float)
        for channel, poles in enumerate((values, crossed(values, float(t)))):
            for segment in ansatz.segments:
                for above in (False, True):
                    gaps = (poles - float(segment.start)) * (1 if above else -1)
                    gaps[gaps <= 0] = math.inf
                    found = (float(gaps.min()), t, energies[int(gaps.argmin())])
                    key = (segment.start, channel, above)
                    nearest[key] = min(found, nearest.get(key, found))
        if t in (ts[0], ts[-1]):
            ordered = sorted(energies)
            probes[t] = sorted({ordered[0], ordered[len(ordered) // 2], ordered[-1]})
    for gap, t, s in nearest.values():
        if gap < 1 and s not in probes.setdefault(t, []):
            probes[t].append(s)
    gaps_at_threshold = [found[0] for key, found in nearest.items() if key[0] == THRESHOLD]
    # The kernel also has a pole at a = 0, and a light spinning state a branch point.
    others = [float(2 + ts[0] / 2), float(ansatz.problem.theory.t_limit)]
    return probes or {ts[0]: [Fraction(1)]}, min(gaps_at_threshold + others)


@lru_cache(maxsize=256)
def _gauge(
    problem: DispersiveProblem,
    segment: Segment,
    variable: WholeCut | SplitCut,
    bits: int,
    probes: tuple,
    transform: type[SegmentTransform],
) -> "_Gauge":
    """It keeps what it has measured, since later sets of points often have the same hardest."""
    points = {t: list(energies) for t, energies in probes}
    return _Gauge(Ansatz(problem), segment, variable, bits, points, transform)


class _Gauge:
    """Measures one segment's quadrature error against a rule with more nodes."""

    def __init__(
        self,
        ansatz: Ansatz,
        segment: Segment,
        variable: WholeCut | SplitCut,
        bits: int,
        probes: Points,
        transform: type[SegmentTransform],
    ) -> None:
        self._ansatz, self._segment, self._variable = ansatz, segment, variable
        self._bits, self._probes, self._transform = bits, probes, transform
        positions = [pole_position(s, t) for t, energies in probes.items() for s in energies]
        self._probe_poles = [x for x in positions if segment.holds(x)]
        self._correct_bits = cache(self._measured_bits)

    def search(self) -> int:
        count, target = self._first_guess(), self._bits + _MARGIN_BITS
        while (reached := self._correct_bits(count)) < target:
            count = math.ceil(count * min(2, 1.02 * target / max(reached, 1))) + 2
            if count > MAX_NODES:
                raise PrecisionError(
                    f"the integrals need more than {MAX_NODES} nodes: an energy or a t node is "
                    "too close to the threshold or to a split, or smax is too large"
                )
        return count

    def checked(self, count: int) -> int:
        reached = self._correct_bits(count)
        if reached < self._bits:
            raise PrecisionError(
                f"{count} quadrature nodes give {max(0, math.floor(reached))} of the "
                f"{self._bits} bits: {self.search()} are needed"
            )
        return count

    def clear_of(self, count: int, poles: list[Fraction]) -> int:
        """The first count from `count` on whose nodes miss every pole."""
        if poles:
            at = self._variable.variable(reals(x - THRESHOLD for x in poles)).astype(float)
            while self._variable.nodes(count, self._bits).rule.clearance(at) < CLEARANCE:
                count += 1
        return count

    def _first_guess(self) -> int:
        """Return a count that is usually enough. The search raises it if it is not."""
        bits, lmax = self._bits, self._ansatz.problem.lmax
        if isinstance(self._variable, SplitCut):
            return 3 * bits + lmax // 2
        # With every pole far from the cut, a node gains about four bits in the place of one.
        is_smooth = not self._probe_poles and self._variable.bend == 1
        return min(bits + lmax // 2, 40 + bits // 4 + lmax) if is_smooth else bits + lmax // 2

    def _measured_bits(self, count: int) -> float:
        values = []
        for nodes in (count, count + count // 8 + 8):
            transform = self._transform(
                self._ansatz,
                self._segment,
                self._variable,
                self.clear_of(nodes, self._probe_poles),
                self._bits + LIMB_BITS,
            )
            values.append(concatenate([transform.rows(s, t) for t, s in self._probes.items()]))
        return -(values[0] - values[1]).magnitude()
