"""Sum rules: combinations of kernels whose integral is zero, or a Taylor coefficient."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from dispboot.methods.dual.lines import Line
from dispboot.physics.kinematics import THRESHOLD


class Kernel(NamedTuple):
    """A function f(x) on a line. By its kind, int dx Im(f M) / pi gives:

    null         zero; `argument` numbers these
    anchor       M at the line's anchor
    difference   M at x = `argument`, less M at the anchor
    taylor       the coefficient of x**`argument` in M
    """

    line: int
    kind: str
    argument: Fraction | int = 0


Rule = dict[Kernel, Fraction]
# ("null", line, number), or ("crossing", line, line). Stored functionals refer to these.
Name = tuple[str, int, int]


def null_names(lines: Sequence[Line], nmax: int) -> list[Name]:
    """An independent set of the rules whose integral is zero."""
    physical = [j for j, line in enumerate(lines) if line.physical_from]
    nulls = [("null", j, n) for j in physical for n in range(nmax)]
    return [*nulls, *(("crossing", i, j) for i, j in _crossings(lines))]


def null_rule(lines: Sequence[Line], name: Name) -> Rule:
    kind, first, second = name
    if kind == "null":
        return {Kernel(first, "null", second): Fraction(1)}
    x = lines[first].meets(lines[second])
    return combined((1, value_rule(lines, first, x)), (-1, value_rule(lines, second, x)))


def combined(*terms: tuple[Fraction | int, Rule]) -> Rule:
    total: Rule = {}
    for factor, rule in terms:
        for kernel, weight in rule.items():
            total[kernel] = total.get(kernel, 0) + factor * weight
    return {kernel: weight for kernel, weight in total.items() if weight}


def _crossings(lines: Sequence[Line]) -> Iterator[tuple[int, int]]:
    """M has one value where lines meet, below their cuts."""
    through: dict[tuple[Fraction, Fraction], set[int]] = {}
    for (i, one), (j, other) in combinations(enumerate(lines), 2):
        if one.a == other.a:
            continue
        x = one.meets(other)
        if x < one.x(THRESHOLD)[0]:
            through.setdefault((x, one.c - one.a * x), set()).update((i, j))
    for first, *others in map(sorted, through.values()):
        # The forward line's meeting with an unphysical one is spent on that one's anchor.
        yield from ((first, j) for j in others if first or lines[j].physical_from)


def value_rule(lines: Sequence[Line], j: int, x: Fraction) -> Rule:
    """M at a point. A line that is nowhere physical has its anchor from the forward one."""
    at = {Kernel(j, "difference", x): Fraction(1)}
    if lines[j].physical_from:
        return at | {Kernel(j, "anchor"): Fraction(1)}
    shared = lines[j].meets(lines[0])
    back = {Kernel(j, "difference", shared): Fraction(1)}
    return combined((1, at), (-1, back), (1, value_rule(lines, 0, shared)))
