"""The sum rule of each observable: kernels whose integral is `coupling_unit` times its value.

A coupling needs no rule of its own. Its pole adds a term to every rule (`kernels.pole_terms`), and
the coupling is bounded through that term. See "The bound" in docs/dual.md.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import singledispatch

import numpy as np

from dispboot.methods.dual.lines import Line, lines_of
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import Kernel, Rule, value_rule
from dispboot.physics.goals import Question
from dispboot.physics.observables import G0, Coupling, Observable, Taylor

# The further central lines that g3 and g5 need have slopes a that are multiples of this. The
# interpolation in a is exact for any step, so its size is only a choice.
_SLOPE_STEP = Fraction(-1, 4)


@singledispatch
def sum_rule(observable: Observable, lines: Sequence[Line]) -> Rule:
    """Return the observable's sum rule on these lines. Each kind registers a function."""
    raise NotImplementedError


def is_served(observable: Observable) -> bool:
    """Tell whether the observable is a coupling, or of a kind that has registered a sum rule."""
    has_rule = sum_rule.dispatch(type(observable)) is not sum_rule.dispatch(object)
    return has_rule or isinstance(observable, Coupling)


def with_sum_rules(question: Question) -> tuple[Observable, ...]:
    """Return the observables of the question that are not couplings."""
    return tuple(own for own in question.observables if not isinstance(own, Coupling))


def lines_for(problem: DualProblem, observables: Sequence[Observable]) -> tuple[Line, ...]:
    """Return the problem's lines, with the central lines that `_taylor_rule` interpolates on."""
    degrees = [own.m + own.n for own in observables if isinstance(own, Taylor) and own.n]
    return lines_of(problem, [j * _SLOPE_STEP for j in range(max(degrees, default=0), 0, -1)])


@sum_rule.register
def _taylor_rule(coefficient: Taylor, lines: Sequence[Line]) -> Rule:
    """Return the rule for the coefficient of sigma**m (s't'u')**n, which `Taylor` defines.

    On the central line with the slope a, sigma = 2 x and s't'u' = -a x. There

        M / coupling_unit = g0 + (2 g2 - a g3) x + (4 g4 - 2 a g5 + ...) x**2 + ...

    So the coefficient of x**(m + n) is a polynomial in a, and its term in a**n has the factor
    2**m (-1)**n times the wanted number. That term is found by interpolation on m + n + 1 central
    lines. For n = 0 the first alone is enough, since it is the line t = 4/3, with a = 0.
    """
    central = [j for j, line in enumerate(lines) if not line.c]
    if coefficient == G0:
        return value_rule(lines, central[0], Fraction(0))
    m, n = coefficient.m, coefficient.n
    used = central[: m + n + 1 if n else 1]
    weights = _interpolation([lines[j].a for j in used])[n] / (2**m * (-1) ** n)
    return {Kernel(j, "taylor", m + n): w for j, w in zip(used, weights, strict=True)}


def _interpolation(slopes: Sequence[Fraction]) -> np.ndarray:
    """Return the matrix [power, slope] from a polynomial's values to its coefficients."""
    columns = []
    for a in slopes:
        column = np.array([Fraction(1)])
        for other in (other for other in slopes if other != a):
            column = np.convolve(column, np.array([-other, 1]) / (a - other))
        columns.append(column)
    return np.array(columns).T
