"""The sum rule of each observable: kernels whose integral is `coupling_unit` times its value.

A coupling needs no rule of its own. Its pole adds a term to every rule (`kernels.pole_terms`), and
the coupling is bounded through that term. See "The bound" in docs/dual.md. The rules are for M less
its scalar poles, so an observable that includes those has a `pole_part` besides.

The rule of a scattering length gives only a lower bound on it. So a length may enter a functional
only with a weight that is not positive.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import singledispatch

import gmpy2

from dispboot.methods.dual.conditions import used_sums
from dispboot.methods.dual.lines import Line, lines_of, t_limit_of
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import Kernel, Name, Rule, combined, null_names, value_rule
from dispboot.physics.angular import exact_rule, of_scalar_poles
from dispboot.physics.bound_states import scalar_poles, spinning_poles
from dispboot.physics.kinematics import THRESHOLD
from dispboot.physics.normalisation import COUPLING_UNIT_OVER_PI, coupling_unit
from dispboot.physics.observables import (
    G0,
    Coupling,
    Length,
    Observable,
    Point,
    Taylor,
    WaveBelow,
    WavePart,
    expanded,
)
from dispboot.physics.questions import Question
from dispboot.physics.theory import Particle, Theory
from dispboot.precision.monomials import to_monomials

# The further central lines that a Taylor coefficient needs have slopes a that are multiples of the
# first number, and go no further than the second, short of the steep lines. The interpolation in a
# is exact for any step, so these are only choices.
_SLOPE_STEP, _LAST_SLOPE = Fraction(-1, 4), Fraction(-2)
# length(0) is bounded through M(s, 0) at this distance below the threshold. That loses about
# sqrt(distance) length**2 / 2, and a smaller distance would need more panels.
_BELOW_THRESHOLD = Fraction(1, 10**6)
# The kernels of the kind "threshold" are so many, and the energies get breaks at these s - 4 to
# resolve them. The values are empirical: further ones do not tighten the bound.
_THRESHOLD_KERNELS, _THRESHOLD_BREAKS = 4, (Fraction(1, 10**4), Fraction(1, 500))
# Rules have exact weights, in which pi has so many bits that its error is below all others.
_PI = Fraction(*map(int, gmpy2.const_pi(256).as_integer_ratio()))


@singledispatch
def sum_rule(observable: Observable, lines: Sequence[Line]) -> Rule:
    """Return the observable's sum rule on these lines. Each kind registers a function."""
    raise NotImplementedError


def is_served(observable: Observable) -> bool:
    """Tell whether the observable has registered a sum rule, or is of a kind that needs none."""
    has_rule = sum_rule.dispatch(type(observable)) is not sum_rule.dispatch(object)
    return has_rule or not needs_rule(observable)


def needs_rule(observable: Observable) -> bool:
    return not isinstance(observable, Coupling | WavePart)


def with_sum_rules(question: Question, theory: Theory) -> tuple[Observable, ...]:
    """Return the observables whose sum rules a search for this question takes, sorted by name."""
    sums = [question.maximise, *(question.sums[i][0] for i in used_sums(question, theory))]
    return tuple(sorted({o for own in sums for o in expanded(own) if needs_rule(o)}, key=str))


def lines_for(problem: DualProblem, observables: Sequence[Observable]) -> tuple[Line, ...]:
    """Return the problem's lines, with those that the rules of these observables need."""
    degrees = [own.m + own.n for own in observables if isinstance(own, Taylor) and own.n]
    count = max(degrees, default=0)
    slopes = [j * max(_SLOPE_STEP, _LAST_SLOPE / count) for j in range(count, 0, -1)]
    fixed = {own.nearest_forward[1] for own in observables if isinstance(own, Point)}
    fixed |= {own.s for own in observables if isinstance(own, WaveBelow)}
    lines = lines_of(problem, slopes, Length(0) in observables)
    return tuple(dict.fromkeys([*lines, *map(Line.of_fixed, sorted(fixed))]))


def null_names_for(
    lines: Sequence[Line], nmax: int, observables: Sequence[Observable]
) -> list[Name]:
    """Return the names of the null rules, with those that resolve the threshold for length(0)."""
    count = _THRESHOLD_KERNELS * (Length(0) in observables)
    return [*null_names(lines, nmax), *(("threshold", 0, n) for n in range(count))]


def breaks_for(observables: Sequence[Observable]) -> list[Fraction]:
    """Return the further energies at which the rules of these observables need a break."""
    return [THRESHOLD + excess for excess in _THRESHOLD_BREAKS if Length(0) in observables]


def pole_part(observable: Observable, particle: Particle) -> Fraction:
    """Return the factor of a bound state's g**2 in the observable that its sum rule leaves out."""
    mass2 = particle.mass2
    if isinstance(observable, Length) and particle.spin:
        ends = (THRESHOLD, THRESHOLD - _BELOW_THRESHOLD)
        at_threshold, below = (spinning_poles(mass2, particle.spin, s, Fraction(0)) for s in ends)
        return (at_threshold - below) / coupling_unit(_PI)
    if particle.spin:
        return Fraction(0)
    if isinstance(observable, Length):
        return observable.of_scalar_poles(mass2) / coupling_unit(_PI)
    if isinstance(observable, WaveBelow):
        return of_scalar_poles(exact_rule(mass2, observable), observable, mass2) / _PI
    if isinstance(observable, Point):
        return scalar_poles(mass2, observable.s, observable.t)
    return Fraction(0)


@sum_rule.register
def _taylor_rule(coefficient: Taylor, lines: Sequence[Line]) -> Rule:
    """Return the rule for the coefficient of sigma**m (s't'u')**n, which `Taylor` defines.

    With x = sigma / 2, a central line (`lines`) is a curve s't'u' = -a x. There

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
    weights = to_monomials([lines[j].a for j in used])[n] / (2**m * (-1) ** n)
    return {Kernel(j, "taylor", m + n): w for j, w in zip(used, weights, strict=True)}


def rule_of_value(lines: Sequence[Line], s: Fraction, t: Fraction) -> Rule:
    """Return the rule for M(s, t) / `coupling_unit`, less its scalar poles. A line has this t."""
    j = lines.index(Line.of_fixed(t))
    return value_rule(lines, j, lines[j].x(s)[0])


def rule_of_point(lines: Sequence[Line], point: Point) -> Rule:
    return rule_of_value(lines, *point.nearest_forward)


@sum_rule.register
def _point_rule(point: Point, lines: Sequence[Line]) -> Rule:
    return combined((coupling_unit(_PI), rule_of_point(lines, point)))


@sum_rule.register
def _wave_rule(wave: WaveBelow, lines: Sequence[Line]) -> Rule:
    """Return the rule for a_l(s) below the threshold, less the scalar poles.

    The integral over the angle in (2.10) is a weighted sum of values M(s, t). Since
    M(s, t) = M(t, s), they all lie on the one line whose fixed momentum transfer is the wave's s.
    """
    rule = exact_rule(t_limit_of(lines), wave).items()
    return combined(
        *((COUPLING_UNIT_OVER_PI * w, rule_of_value(lines, t, wave.s)) for t, w in rule)
    )


@sum_rule.register
def _length_rule(length: Length, lines: Sequence[Line]) -> Rule:
    """Return a rule whose value is at most the scattering length.

    The dispersion relation makes M(s, 0) rise towards the threshold, which serves the S wave. For
    the others, the Froissart-Gribov formula is

        32 pi factor length = (2 / pi) int dmu Im M(mu, 4) / mu**(l + 1).

    Im M rises with t, and so is no larger on the highest line. There the kernel "moment" has
    nu = mu - 2 + t/2 in the place of mu, and nu / mu is at least `share` = nu(4) / 4.
    """
    if not length.spin:
        return rule_of_value(lines, THRESHOLD - _BELOW_THRESHOLD, Fraction(0))
    top = max(range(len(lines)), key=lambda j: lines[j].t)
    share = (2 + lines[top].t / 2) / THRESHOLD
    return {Kernel(top, "moment", length.spin // 2): share ** (length.spin + 1) / length.factor}
