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
    remainder    I          1 / (x - x_c) - 1 / (x - x_e)   a part of a scattering length

The anchor x_r, the branch point x_c and the variables w and q are those of `lines.Line`, and
nu = (s - u) / 2. The kinds with w are complex above x_c, where they bring in Re M. So they exist
only on lines with t <= 0, whose angle is physical there. The q_n are small, so that their kind
resolves the threshold of the forward line as no low power of w does. The point x_e is that of
s = 4 - `BELOW_THRESHOLD` on the same line. A remainder exists only with flavours, and is set to 0
in the channel of the isospin I; `observables` says why.

With flavours, a kernel multiplies one of the `components` H_k in the place of M. A later component
grows more slowly, so each power of 1 + w in the table is lowered by k. The anchor of H_2 then has
no w, and exists on every line.

A *null rule* gives zero. It is either one such kernel, or a *crossing rule*: the difference between
the values that two lines give for M at the point where they meet.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from dispboot.methods.dual.components import Moments, count_of, moments_of, weights_on
from dispboot.methods.dual.lines import Line
from dispboot.physics.kinematics import THRESHOLD

# A scattering length is bounded through the forward amplitude at this distance below the threshold.
# That loses about sqrt(distance) length**2 / 2, and a smaller distance would need more panels.
BELOW_THRESHOLD = Fraction(1, 10**6)
# This component tends to 0 at high energy, so its dispersion relation needs no subtraction.
UNSUBTRACTED = 2


class Kernel(NamedTuple):
    """One of the functions f(x) in the module's table, on the line with the index `line`."""

    line: int
    kind: str
    argument: Fraction | int = 0
    component: int = 0


class Name(NamedTuple):
    """A null rule: (kind, line, n), or ("crossing", line, line). Stored functionals use these."""

    kind: str
    first: int
    second: int
    component: int = 0


# A rule maps each of its kernels to its weight.
Rule = dict[Kernel, Fraction]


def null_names(lines: Sequence[Line], nmax: int, flavours: int = 1) -> list[Name]:
    """Return the names of a linearly independent set of null rules."""
    physical = [j for j, line in enumerate(lines) if line.physical_from]
    components = range(count_of(flavours))
    nulls = [Name("null", j, n, k) for j in physical for k in components for n in range(nmax)]
    # Without an anchor, `value_rule` takes a component from the line's meeting with the forward
    # line, which has the index 0. The crossing rule of that pair would therefore be empty.
    pairs = product(_meetings(lines), components)
    crossings = (Name("crossing", i, j, k) for (i, j), k in pairs if i or _has_anchor(lines[j], k))
    return [*nulls, *crossings]


def null_rule(lines: Sequence[Line], name: Name, flavours: int = 1) -> Rule:
    kind, first, second, component = name
    if kind != "crossing":
        return {Kernel(first, kind, second, component): Fraction(1)}
    x, moments = lines[first].meets(lines[second]), moments_of(component, lines[second], flavours)
    ours, theirs = (value_rule(lines, j, x, moments, flavours) for j in (first, second))
    return combined((1, ours), (-1, theirs))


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


def _meetings(lines: Sequence[Line]) -> Iterator[tuple[int, int]]:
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
        yield from ((first, j) for j in others)


def _has_anchor(line: Line, component: int) -> bool:
    return bool(line.physical_from) or component == UNSUBTRACTED


def value_rule(lines: Sequence[Line], j: int, x: Fraction, moments: Moments, flavours: int) -> Rule:
    """Return the rule for the amplitude with these moments at the point x of line j, below the cut.

    A line with t > 0 lacks an anchor kernel, and gives only differences. So its rule is the
    difference from the point where it meets the forward line, plus that line's rule for the value
    there.
    """

    def of_component(k: int) -> Rule:
        at = {Kernel(j, "difference", x, k): Fraction(1)}
        if _has_anchor(lines[j], k):
            return at | {Kernel(j, "anchor", 0, k): Fraction(1)}
        shared = lines[j].meets(lines[0])
        back = {Kernel(j, "difference", shared, k): Fraction(1)}
        forward = value_rule(lines, 0, shared, moments_of(k, lines[j], flavours), flavours)
        return combined((1, at), (-1, back), (1, forward))

    return combined(*((w, of_component(k)) for k, w in enumerate(weights_on(lines[j], moments))))
