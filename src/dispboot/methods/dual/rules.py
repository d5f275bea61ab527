"""Sum rules, as exact linear combinations of kernels. See "The sum rules" in docs/dual.md.

A *kernel* is a function f(x) on one line. By Cauchy's theorem, (1/pi) int dx Im(f M) along the cut
gives the residues of f M at the poles of f, apart from the terms of bound states:

    kind         argument   f                               gives
    null         n          (1 + w)**4 w**n / (x_c - x_r)   0
    anchor                  (1 + w)**2 / (x - x_r)          M(x_r)
    difference   x_1        1 / (x - x_1) - 1 / (x - x_r)   M(x_1) - M(x_r)
    taylor       k          1 / x**(k + 1)                  the coefficient of x**k in M
    moment       k          1 / nu**(2k + 2)                that of nu**2k, at fixed t
    threshold    n          (1 + w)**3 / (q + q_n)          0

The anchor x_r, the branch point x_c and the variables w and q are those of `lines.Line`, and
nu = (s - u) / 2. The kinds with w are complex above x_c, where they bring in Re M. So they exist
only on lines with t <= 0, whose angle is physical there. The q_n are small, so that the last kind
resolves the threshold of the forward line as no low power of w does.

A *null rule* gives zero. It is either one such kernel, or a *crossing rule*: the difference between
the values that two lines give for M at the point where they meet.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from dispboot.methods.dual.lines import Line
from dispboot.physics.kinematics import THRESHOLD


class Kernel(NamedTuple):
    """One of the functions f(x) in the module's table, on the line with the index `line`."""

    line: int
    kind: str
    argument: Fraction | int = 0


# A rule maps each of its kernels to its weight.
Rule = dict[Kernel, Fraction]
# A null rule is named (kind, line, n) or ("crossing", line, line). Stored functionals use these.
Name = tuple[str, int, int]


def null_names(lines: Sequence[Line], nmax: int) -> list[Name]:
    """Return the names of a linearly independent set of null rules."""
    physical = [j for j, line in enumerate(lines) if line.physical_from]
    nulls = [("null", j, n) for j in physical for n in range(nmax)]
    return [*nulls, *(("crossing", i, j) for i, j in _crossings(lines))]


def null_rule(lines: Sequence[Line], name: Name) -> Rule:
    kind, first, second = name
    if kind != "crossing":
        return {Kernel(first, kind, second): Fraction(1)}
    x = lines[first].meets(lines[second])
    return combined((1, value_rule(lines, first, x)), (-1, value_rule(lines, second, x)))


def combined(*terms: tuple[Fraction | int, Rule]) -> Rule:
    """Return the sum of factor times rule over the pairs, without the kernels that cancel."""
    total: Rule = {}
    for factor, rule in terms:
        for kernel, weight in rule.items():
            total[kernel] = total.get(kernel, 0) + factor * weight
    return {kernel: weight for kernel, weight in total.items() if weight}


def part_on(rule: Rule, line: int) -> Rule:
    """Return the part of a rule whose kernels are on the line with this index."""
    return {kernel: weight for kernel, weight in rule.items() if kernel.line == line}


def _crossings(lines: Sequence[Line]) -> Iterator[tuple[int, int]]:
    """Yield the pairs of lines that meet below their cuts and give independent crossing rules.

    Where more than two lines pass through one point (x, y), the first is paired with each other.
    """
    through: dict[tuple[Fraction, Fraction], set[int]] = {}
    for (i, one), (j, other) in combinations(enumerate(lines), 2):
        if one.a == other.a:
            continue
        x = one.meets(other)
        if x < one.x(THRESHOLD)[0]:
            through.setdefault((x, one.c - one.a * x), set()).update((i, j))
    for first, *others in map(sorted, through.values()):
        # `value_rule` takes M on a line with t > 0 from its meeting with the forward line, which
        # has the index 0. The crossing rule of that pair would therefore be empty.
        yield from ((first, j) for j in others if first or lines[j].physical_from)


def value_rule(lines: Sequence[Line], j: int, x: Fraction) -> Rule:
    """Return the rule that gives M at the point x of line j, which must lie below the cut.

    A line with t > 0 has no anchor kernel, and gives only differences of M. So its rule is the
    difference from the point where it meets the forward line, plus that line's rule for M there.
    """
    at = {Kernel(j, "difference", x): Fraction(1)}
    if lines[j].physical_from:
        return at | {Kernel(j, "anchor"): Fraction(1)}
    shared = lines[j].meets(lines[0])
    back = {Kernel(j, "difference", shared): Fraction(1)}
    return combined((1, at), (-1, back), (1, value_rule(lines, 0, shared)))
