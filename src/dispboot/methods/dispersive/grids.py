"""Where the relation is collocated and where unitarity is imposed, as exact numbers."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, pairwise

from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.dispersion import Fractional
from dispboot.physics.kinematics import INFINITE_ENERGY, THRESHOLD

_POLE_DISTANCE = Fraction(1, 1000)
_SINGULAR_SHIFT = Fraction(1, 10**9)
# The number of projected energies, as shares of ns. With these, the audit finds that unitarity
# holds about as well between them as between the collocated ones.
_PROJECTED_AT_ENDS, _PROJECTED_PER_RADIAN = 0.1, 1.0
# Forward rows are dense, so there are only as many as resolve the last segment's polynomials.
_FORWARD_PER_DEGREE = 3


def t_nodes(problem: DispersiveProblem) -> list[Fraction]:
    steps = problem.lmax // 2
    if not steps:
        return [Fraction(0)]
    return [problem.t_window * Fraction(2 * j - steps, steps) for j in range(steps + 1)]


def energies(problem: DispersiveProblem) -> list[Fraction]:
    """The energies at which the relation is collocated. The `power` grid is (2.22)."""
    if problem.grid != "power":
        return off_singularities(problem, _clustered(problem))
    span, last = problem.collocation_end - problem.smin, problem.ns - 1
    grid = (problem.smin + span * Fraction(i, last) ** problem.power for i in range(problem.ns))
    return off_singularities(problem, grid)


def energy_count(problem: DispersiveProblem) -> int:
    """How many `energies` there are: on the auto grid, those beside the poles come on top of ns."""
    return problem.ns + (len(beside_poles(problem)) if problem.grid == "auto" else 0)


def projected_energies(problem: DispersiveProblem) -> list[Fraction]:
    """The energies above `collocate_to`, up to smax, at which Re a_l is projected.

    The basis oscillates evenly in the angle arcsin(2 / sqrt(s)), which falls from pi/2 at the
    threshold to 0 at infinity. These energies are Chebyshev points in that angle, since extremal
    waves swing fastest at both ends of the range. Their number grows with ns and with the range.
    """
    if problem.collocate_to is None:
        return []
    first, last = (math.asin(2 / math.sqrt(s)) for s in (problem.collocate_to, problem.smax))
    count = math.ceil(problem.ns * (_PROJECTED_AT_ENDS + _PROJECTED_PER_RADIAN * (first - last)))
    shares = (math.sin(math.pi * i / (2 * count)) ** 2 for i in range(1, count))
    inner = {Fraction(f"{4 / math.sin(first + (last - first) * x) ** 2:.9g}") for x in shares}
    return [*sorted(s for s in inner if problem.collocate_to < s < problem.smax), problem.smax]


def follows_degrees(problem: DispersiveProblem) -> bool:
    """Whether the `energies` may change with kmax."""
    is_fractional = isinstance(problem.relation, Fractional)
    return problem.grid == "clustered" or (problem.grid == "auto" and is_fractional)


def linear_energies(problem: DispersiveProblem) -> list[Fraction]:
    """The energies above smax, with linear unitarity only. The `power` grid is (2.23)."""
    if problem.grid == "auto":
        return [*_chebyshev_tail(problem.smax, problem.nlin), INFINITE_ENERGY]
    grid = [problem.smax / (1 - Fraction(i, problem.nlin)) for i in range(1, problem.nlin)]
    is_closed = isinstance(problem.relation, Fractional) or problem.grid == "clustered"
    return [*grid, INFINITE_ENERGY] if is_closed else grid


def forward_energies(problem: DispersiveProblem) -> list[Fraction]:
    """Return the energies above smax at which Im M(s, 0) is watched, at an order below 2."""
    if problem.relation.order == 2:
        return []
    enough = _FORWARD_PER_DEGREE * (problem.relation.splits[-1].kmax + 1) + problem.lmax
    return _chebyshev_tail(problem.smax, min(problem.nlin, enough))


def singular_energies(problem: DispersiveProblem) -> set[Fraction]:
    """Where two t nodes are the same angle, s - 4 = -(t_i + t_j), and Re a_l has a pole."""
    nodes = t_nodes(problem)
    return {THRESHOLD - nodes[0] - node for node in nodes[1:-1]}


def beside_poles(problem: DispersiveProblem) -> list[Fraction]:
    """Energies on both sides of each singular one.

    The residue there is M(s, t_i) - M(s, t_j), which tu crossing sets to zero. A grid that passes
    the pole at a distance lets a solution break that; unitarity right beside it does not.
    """
    poles = singular_energies(problem)
    beside = {pole + side * _POLE_DISTANCE for pole in poles for side in (-1, 1)}
    beside -= poles | {split.energy for split in problem.relation.splits}
    return sorted(s for s in beside if problem.smin < s < problem.collocation_end)


def clear_of_poles(problem: DispersiveProblem, grid: Iterable[Fraction]) -> list[Fraction]:
    """Without the energies that are on a split, or nearer to a pole than those beside it."""
    poles = [float(pole) for pole in singular_energies(problem)]
    splits, reach = (
        {split.energy for split in problem.relation.splits},
        0.999 * float(_POLE_DISTANCE),
    )
    return [s for s in grid if s not in splits and all(abs(float(s) - p) > reach for p in poles)]


def off_singularities(problem: DispersiveProblem, grid: Iterable[Fraction]) -> list[Fraction]:
    """Move an energy at which the collocation is singular just below.

    There, unitarity forces the amplitude to agree at the two nodes, which is the limit of the
    constraint.
    """
    singular = singular_energies(problem)
    return [s - _SINGULAR_SHIFT if s in singular else s for s in grid]


def _chebyshev_tail(smax: Fraction, count: int) -> list[Fraction]:
    """Return count - 1 Chebyshev points in 1/sqrt(s), in which rho is a series, above smax.

    A grid that is even in 1/s ends where that series has far to go, and solutions break
    unitarity beyond it.
    """
    angles = (math.pi * i / (2 * count) for i in range(1, count))
    excesses = (Fraction(f"{math.cos(angle) ** -4 - 1:.6g}") for angle in angles)
    return [smax * (1 + excess) for excess in excesses]


def _segment_counts(problem: DispersiveProblem, total: int) -> list[int]:
    """`total` energies, shared by the segments in proportion to their bases."""
    sizes = [problem.kmax + 1, *(split.kmax + 1 for split in problem.relation.splits)]
    least = [0] * len(sizes)
    if problem.grid == "auto":
        # Only the last segment has linear rows, so the others first get an energy more than
        # their basis has functions. The first has smin already.
        wanted = [size + bool(index) for index, size in enumerate(sizes[:-1])] + [0]
        if any(n < m for n, m in zip(_shares(total, sizes), wanted, strict=True)):
            least = wanted if sum(wanted) <= total else least
    return [n + m for n, m in zip(_shares(total - sum(least), sizes), least, strict=True)]


def _shares(total: int, weights: list[int]) -> list[int]:
    marks = [total * part // sum(weights) for part in accumulate(weights, initial=0)]
    return [end - start for start, end in pairwise(marks)]


def _clustered(problem: DispersiveProblem) -> list[Fraction]:
    """Both ends, the energies beside the poles, and Chebyshev points on each segment."""
    edges = [
        problem.smin,
        *(split.energy for split in problem.relation.splits),
        problem.collocation_end,
    ]
    poles = beside_poles(problem)
    counts = _segment_counts(problem, energy_count(problem) - 2 - len(poles))
    grid = [problem.smin]
    for index, ((start, end), count) in enumerate(zip(pairwise(edges), counts, strict=True)):
        for i in range(count):
            share = Fraction(round(math.sin(math.pi * (i + 0.5) / (2 * count)) ** 2 * 1e12), 10**12)
            # The last segment's basis is polynomial in 1/s.
            last = index == len(counts) - 1
            grid.append(
                1 / ((1 - share) / start + share / end) if last else start + (end - start) * share
            )
    return sorted([*grid, *poles, problem.collocation_end])
