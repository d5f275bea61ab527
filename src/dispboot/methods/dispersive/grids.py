"""The t nodes, and the energies at which unitarity is imposed, as exact numbers.

"The grids" in docs/method.md lists the three kinds of grid. A *pole* here is a pole of the
collocation: an energy

    s = 4 - t_i - t_j,

at which two t nodes have opposite cosines. The even waves cannot tell those nodes apart, so the
equations (2.18) are singular there.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, pairwise

from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.dispersion import Fractional
from dispboot.physics.kinematics import INFINITE_ENERGY, THRESHOLD

# The energies beside a pole are this far from it. Nearer ones would impose crossing more strictly
# but take more bits. The value is empirical.
_POLE_DISTANCE = Fraction(1, 1000)
# `clear_of_poles` compares in doubles. It takes a little less, so that it keeps those energies.
_CLEAR_DISTANCE = 0.999 * float(_POLE_DISTANCE)
# An energy of a grid that falls exactly on a pole is moved down by this much.
_SINGULAR_SHIFT = Fraction(1, 10**9)
# The ansatz has no value on a split, so an energy there is moved down by this negligible step.
_BELOW_SPLIT = Fraction(1, 10**10)
# Chebyshev points are rounded to this many digits, so that they are short exact numbers.
_CLUSTERED_DIGITS, _PROJECTED_DIGITS, _TAIL_DIGITS = 12, 9, 6
# These give the number of projected energies, as shares of ns. With them, the audit finds that
# unitarity holds about as well between those energies as between the collocated ones.
_PROJECTED_AT_ENDS, _PROJECTED_PER_RADIAN = 0.1, 1.0
# The rows of `forward` are dense, and so costly. They have this many energies for each degree on
# the last segment, which is enough to resolve its polynomials.
_FORWARD_PER_DEGREE = 3


def t_nodes(problem: DispersiveProblem) -> list[Fraction]:
    """Return lmax/2 + 1 evenly spaced values of t, from -t_window to t_window."""
    steps = problem.lmax // 2
    if not steps:
        return [Fraction(0)]
    return [problem.t_window * Fraction(2 * j - steps, steps) for j in range(steps + 1)]


def energies(problem: DispersiveProblem) -> list[Fraction]:
    """Return the energies at which the relation is collocated. The `power` grid is (2.22)."""
    if problem.grid != "power":
        return off_singularities(problem, _clustered(problem))
    span, last = problem.collocation_end - problem.smin, problem.ns - 1
    grid = (problem.smin + span * Fraction(i, last) ** problem.power for i in range(problem.ns))
    return off_singularities(problem, grid)


def energy_count(problem: DispersiveProblem) -> int:
    """Return the number of `energies`. On the auto grid, those beside poles come on top of ns."""
    return problem.ns + (len(beside_poles(problem)) if problem.grid == "auto" else 0)


def projected_energies(problem: DispersiveProblem) -> list[Fraction]:
    """Return the energies above `collocate_to`, up to smax, at which Re a_l is projected.

    The basis oscillates evenly in the angle arcsin(2 / sqrt(s)), which falls from pi/2 at the
    threshold to 0 at infinity. These energies are Chebyshev points in that angle, since extremal
    waves swing fastest at both ends of the range. Their number grows with ns and with the range.
    """
    if problem.collocate_to is None:
        return []
    first, last = (math.asin(2 / math.sqrt(s)) for s in (problem.collocate_to, problem.smax))
    count = math.ceil(problem.ns * (_PROJECTED_AT_ENDS + _PROJECTED_PER_RADIAN * (first - last)))
    shares = (math.sin(math.pi * i / (2 * count)) ** 2 for i in range(1, count))
    angles = (first + (last - first) * share for share in shares)
    inner = {Fraction(f"{4 / math.sin(angle) ** 2:.{_PROJECTED_DIGITS}g}") for angle in angles}
    return [*sorted(s for s in inner if problem.collocate_to < s < problem.smax), problem.smax]


def follows_degrees(problem: DispersiveProblem) -> bool:
    """Tell whether the `energies` may change with kmax."""
    is_fractional = isinstance(problem.relation, Fractional)
    return problem.grid == "clustered" or (problem.grid == "auto" and is_fractional)


def linear_energies(problem: DispersiveProblem) -> list[Fraction]:
    """Return the energies above smax, with linear unitarity only. The `power` grid is (2.23)."""
    if problem.grid == "auto":
        return [*_chebyshev_tail(problem.smax, problem.nlin), INFINITE_ENERGY]
    grid = [problem.smax / (1 - Fraction(i, problem.nlin)) for i in range(1, problem.nlin)]
    is_closed = isinstance(problem.relation, Fractional) or problem.grid == "clustered"
    return [*grid, INFINITE_ENERGY] if is_closed else grid


def forward_energies(problem: DispersiveProblem) -> list[Fraction]:
    """Return the energies above smax for the forms of `forward`. At order 2 there are none."""
    if problem.relation.order == 2:
        return []
    enough = _FORWARD_PER_DEGREE * (problem.relation.splits[-1].kmax + 1) + problem.lmax
    return _chebyshev_tail(problem.smax, min(problem.nlin, enough))


def singular_energies(problem: DispersiveProblem) -> set[Fraction]:
    """Return the poles of the collocation.

    The nodes are evenly spaced, so the sums with the first node give every negative t_i + t_j.
    """
    nodes = t_nodes(problem)
    return {THRESHOLD - nodes[0] - node for node in nodes[1:-1]}


def beside_poles(problem: DispersiveProblem) -> list[Fraction]:
    """Return an energy on each side of each pole, in the range of the collocation.

    The residue of Re a_l at a pole is proportional to M(s, t_i) - M(s, t_j), which tu crossing sets
    to zero. A grid that passes the pole at a distance lets a solution break that symmetry.
    Unitarity right beside the pole does not.
    """
    poles = singular_energies(problem)
    beside = {pole + side * _POLE_DISTANCE for pole in poles for side in (-1, 1)}
    beside -= poles | {split.energy for split in problem.relation.splits}
    return sorted(s for s in beside if problem.smin < s < problem.collocation_end)


def clear_of_poles(problem: DispersiveProblem, grid: Iterable[Fraction]) -> list[Fraction]:
    """Return the grid less any energy on a split, or nearer to a pole than those beside it."""
    poles = [float(pole) for pole in singular_energies(problem)]
    splits = {split.energy for split in problem.relation.splits}
    clear = (s for s in grid if all(abs(float(s) - pole) > _CLEAR_DISTANCE for pole in poles))
    return [s for s in clear if s not in splits]


def off_singularities(problem: DispersiveProblem, grid: Iterable[Fraction]) -> list[Fraction]:
    """Return the grid with any energy that is on a pole moved just below it.

    Unitarity there forces the amplitude to agree at the two nodes, which is also what it demands in
    the limit at the pole.
    """
    singular = singular_energies(problem)
    return [s - _SINGULAR_SHIFT if s in singular else s for s in grid]


def regular(problem: DispersiveProblem, grid: Iterable[Fraction]) -> list[Fraction]:
    """Return the grid with any energy that is on a split or on a pole moved just below it."""
    splits = {split.energy for split in problem.relation.splits}
    return off_singularities(problem, (s - _BELOW_SPLIT * (s in splits) for s in grid))


def _chebyshev_tail(smax: Fraction, count: int) -> list[Fraction]:
    """Return count - 1 energies above smax, at Chebyshev points in 1/sqrt(s).

    The envelopes rho**l are series in 1/sqrt(s). The paper's grid is even in 1/s, so it ends where
    they are still far from their limit, and solutions break unitarity beyond it.
    """
    angles = (math.pi * i / (2 * count) for i in range(1, count))
    excesses = (Fraction(f"{math.cos(angle) ** -4 - 1:.{_TAIL_DIGITS}g}") for angle in angles)
    return [smax * (1 + excess) for excess in excesses]


def _segment_counts(problem: DispersiveProblem, total: int) -> list[int]:
    """Return how many of `total` energies each segment gets, in proportion to its basis."""
    sizes = [problem.kmax + 1, *(split.kmax + 1 for split in problem.relation.splits)]
    least = [0] * len(sizes)
    if problem.grid == "auto":
        # Only the last segment has linear unitarity, so each of the others needs more energies
        # than basis functions (see `checks`). If its share falls short, it gets those first. The
        # first segment needs one fewer, since it also has smin.
        wanted = [size + bool(index) for index, size in enumerate(sizes[:-1])] + [0]
        if any(n < m for n, m in zip(_shares(total, sizes), wanted, strict=True)):
            least = wanted if sum(wanted) <= total else least
    return [n + m for n, m in zip(_shares(total - sum(least), sizes), least, strict=True)]


def _shares(total: int, weights: list[int]) -> list[int]:
    """Return whole numbers that add up to `total`, in proportion to the weights."""
    marks = [total * part // sum(weights) for part in accumulate(weights, initial=0)]
    return [end - start for start, end in pairwise(marks)]


def _clustered(problem: DispersiveProblem) -> list[Fraction]:
    """Return both ends, the energies beside the poles, and Chebyshev points on each segment."""
    edges = [problem.smin, *(s.energy for s in problem.relation.splits), problem.collocation_end]
    poles = beside_poles(problem)
    counts = _segment_counts(problem, energy_count(problem) - 2 - len(poles))
    grid, unit = [problem.smin], 10**_CLUSTERED_DIGITS
    for index, ((start, end), count) in enumerate(zip(pairwise(edges), counts, strict=True)):
        # Over a common denominator, each energy takes only one division of fractions.
        scale = start.denominator * end.denominator
        low, high = int(start * scale), int(end * scale)
        for i in range(count):
            share = round(math.sin(math.pi * (i + 0.5) / (2 * count)) ** 2 * unit)
            # The points are spaced in the variable of the basis: 1/s on the last segment, else s.
            if index == len(counts) - 1:
                grid.append(
                    Fraction(low * high * unit, scale * (high * unit - (high - low) * share))
                )
            else:
                grid.append(Fraction(low * unit + (high - low) * share, scale * unit))
    return sorted([*grid, *poles, problem.collocation_end])
