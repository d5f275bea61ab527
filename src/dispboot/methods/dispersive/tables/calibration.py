"""Choose the quadrature for a set of points (s, t), by measuring its error.

A rule converges most slowly where a pole of the kernel lies near an end of a segment. So the error
is measured at a few *probes*: those points, and the corners of the set. It is taken to be the
difference from a rule with more nodes. The number of nodes is raised until that is small enough,
and then until no node is next to a pole of any point, where bits would cancel.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

import numpy as np

from dispboot.errors import PrecisionError
from dispboot.methods.dispersive.ansatz import Ansatz, Family, Segment
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.nodes import SplitCut, WholeCut
from dispboot.methods.dispersive.tables.transform import (
    GUARD_BITS,
    CentralTransform,
    Quadrature,
    SegmentTransform,
    pole_position,
)
from dispboot.physics.dispersion import Fractional
from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, Points, crossed
from dispboot.physics.lines import Line
from dispboot.precision.fixed import LIMB_BITS, concatenate
from dispboot.precision.quadrature import CLEARANCE
from dispboot.precision.reals import reals, working_precision

# The values below are empirical. They trade the time of the search against that of the integrals.
# The search gives up beyond this many nodes on one segment.
_MAX_NODES = 20_000
# The probes must have this many bits to spare, since errors elsewhere may be a little larger.
_MARGIN_BITS = 4
# In a set of more points than this, probes are sought only at the lowest and the highest t.
_MANY_POINTS = 4096
# A pole is probed only if it is nearer than this to an end of a segment.
_NEAR_GAP = 1
# A pole at a small gap from the threshold has |sqrt(rho)| = sqrt(gap) / 4. So this factor of
# sqrt(gap) puts the bend of `WholeCut` ten times as far out as the pole.
_BEND_PER_ROOT_GAP = 2.5
# The first guess has this many tanh-sinh nodes for each bit. A Gauss node gains about one bit, but
# if every pole is far from the cut it gains about four, beyond a fixed number of nodes.
_TANH_SINH_NODES_PER_BIT, _SMOOTH_BITS_PER_NODE, _SMOOTH_NODES = 3, 4, 40
# The correct bits grow about in proportion to the nodes. The search overshoots that estimate by a
# factor and by a few nodes, so as not to fall just short, but limits the factor of one step.
_OVERSHOOT, _EXTRA_NODES, _MOST_GROWTH = 1.02, 2, 2
# The finer rule has one more node for every so many, and a fixed number on top.
_NODES_PER_FINER_NODE, _FINER_NODES = 8, 8


def calibrate(
    problem: DispersiveProblem, bits: int, points: Points, count: int | None = None
) -> Quadrature:
    """Return a quadrature that gives H to `bits` binary places at all the `points`.

    If the user has set the `count` of nodes, it is checked and no search is made.
    """
    ansatz = Ansatz(problem)
    probes, threshold_gap = _hardest(ansatz, points)
    listed = tuple((t, tuple(energies)) for t, energies in probes.items())
    on_cut, counts = _pole_positions(points), []
    variables: list[WholeCut | SplitCut] = [_bent(threshold_gap)]
    if isinstance(problem.relation, Fractional):
        variables = [SplitCut(segment, problem.relation.splits) for segment in ansatz.segments]
    with working_precision(bits + GUARD_BITS):
        for segment, variable in zip(ansatz.segments, variables, strict=True):
            gauge = _Gauge(ansatz, segment, variable, bits, listed, SegmentTransform)
            enough = gauge.checked(count) if count else gauge.search()
            counts.append(gauge.clear_of(enough, [x for x in on_cut if segment.holds(x)]))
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
    variable, ansatz = _bent(float(min(gaps))), Ansatz(problem)
    with working_precision(bits + GUARD_BITS):
        gauge = _Gauge(ansatz, ansatz.segments[0], variable, bits, probes, CentralTransform)
        return variable, gauge.clear_of(gauge.search(), list(energies))


def _pole_positions(points: Points) -> set[Fraction]:
    """Return the `pole_position` of every point."""
    positions: set[Fraction] = set()
    previous = None
    for t, energies in points.items():
        # Physical energies are their own poles at every t, and a table repeats them.
        if energies != previous:
            positions.update(pole_position(s, t) for s in energies)
            previous = energies if min(energies) > THRESHOLD else None
    return positions


def _bent(threshold_gap: float) -> WholeCut:
    """Return the variable for a singularity at this distance from the threshold.

    The bend is a power of 2, and at most 1, so that similar sets of points get the same variable.
    """
    exponent = round(math.log2(_BEND_PER_ROOT_GAP * math.sqrt(threshold_gap)))
    return WholeCut(Fraction(2) ** min(0, exponent))


def _hardest(ansatz: Ansatz, points: Points) -> tuple[dict[Fraction, list[Fraction]], float]:
    """Return the probes, and the least distance of a singularity from the threshold.

    For each start of a segment, each side of it, and each of the poles at s and at u, the point
    with the nearest pole is a probe if that pole is near. So are the lowest, the middle and the
    highest energy at the lowest and the highest t.
    """
    probes: dict[Fraction, list[Fraction]] = {}
    nearest: dict[tuple[Fraction, int, bool], tuple[float, Fraction, Fraction]] = {}
    ts = sorted(points)
    many = sum(map(len, points.values())) > _MANY_POINTS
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
        if gap < _NEAR_GAP and s not in probes.setdefault(t, []):
            probes[t].append(s)
    gaps_at_threshold = [found[0] for key, found in nearest.items() if key[0] == THRESHOLD]
    # The subtracted kernel also has a pole at mu = 2 - t/2, and rho a branch point at 4 - t_limit.
    others = [float(2 + ts[0] / 2), float(ansatz.problem.theory.t_limit)]
    # If every point has s or u at the threshold, a harmless one at s = 1 stands in for them.
    return probes or {ts[0]: [Fraction(1)]}, min(gaps_at_threshold + others)


@dataclass(frozen=True)
class _Gauge:
    """The search for the number of nodes on one segment. The caller sets the working precision.

    The integrals depend on the problem only through its basis functions and the variable. So the
    gauges of problems that differ in nothing else are equal, and share their measurements.
    """

    ansatz: Ansatz = field(compare=False)
    segment: Segment
    variable: WholeCut | SplitCut
    bits: int
    probes: tuple[tuple[Fraction, tuple[Fraction, ...]], ...]  # each t, with its energies
    transform: type[SegmentTransform]
    families: tuple[Family, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "families", tuple(self.ansatz.families))

    @property
    def probe_poles(self) -> list[Fraction]:
        """Return the poles of the probes that lie on the segment."""
        positions = [pole_position(s, t) for t, energies in self.probes for s in energies]
        return [x for x in positions if self.segment.holds(x)]

    def search(self) -> int:
        """Return a number of nodes that gives the bits at the probes, with a margin."""
        count, target = self._first_guess(), self.bits + _MARGIN_BITS
        while (reached := _correct_bits(self, count)) < target:
            growth = min(_MOST_GROWTH, _OVERSHOOT * target / max(reached, 1))
            count = math.ceil(count * growth) + _EXTRA_NODES
            if count > _MAX_NODES:
                raise PrecisionError(
                    f"the integrals need more than {_MAX_NODES} nodes: an energy or a t node is "
                    "too close to the threshold or to a split, or smax is too large"
                )
        return count

    def checked(self, count: int) -> int:
        """Return the count, or raise a `PrecisionError` if it is too small."""
        if (reached := _correct_bits(self, count)) < self.bits:
            raise PrecisionError(
                f"{count} quadrature nodes give {max(0, math.floor(reached))} of the "
                f"{self.bits} bits: {self.search()} are needed"
            )
        return count

    def clear_of(self, count: int, poles: list[Fraction]) -> int:
        """Return the first number of nodes, from `count` on, that puts none next to a pole."""
        if poles:
            at = self.variable.variable(reals(x - THRESHOLD for x in poles)).astype(float)
            while self.variable.nodes(count, self.bits).rule.clearance(at) < CLEARANCE:
                count += 1
        return count

    def _first_guess(self) -> int:
        """Return a count that is usually enough. The search raises it if it is not."""
        bits, lmax = self.bits, self.ansatz.problem.lmax
        if isinstance(self.variable, SplitCut):
            return _TANH_SINH_NODES_PER_BIT * bits + lmax // 2
        usual, smooth = bits + lmax // 2, _SMOOTH_NODES + bits // _SMOOTH_BITS_PER_NODE + lmax
        is_smooth = not self.probe_poles and self.variable.bend == 1
        return min(usual, smooth) if is_smooth else usual


@lru_cache(maxsize=1024)
def _correct_bits(gauge: _Gauge, count: int) -> float:
    """Return the binary places to which a rule of `count` nodes agrees with a finer one.

    The results are cached, since later sets of points often have the same probes.
    """
    values, bits = [], gauge.bits + LIMB_BITS
    for least in (count, count + count // _NODES_PER_FINER_NODE + _FINER_NODES):
        nodes = gauge.clear_of(least, gauge.probe_poles)
        transform = gauge.transform(gauge.ansatz, gauge.segment, gauge.variable, nodes, bits)
        values.append(concatenate([transform.rows(energies, t) for t, energies in gauge.probes]))
    return -(values[0] - values[1]).magnitude()
