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
from itertools import product

import gmpy2

from dispboot.methods.dual.components import Moments, count_of, moments_at, weights_on
from dispboot.methods.dual.conditions import is_forward, used_sums
from dispboot.methods.dual.lines import Line, lines_of, t_limit_of
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import (
    BELOW_THRESHOLD,
    Kernel,
    Name,
    Rule,
    combined,
    null_names,
    value_rule,
)
from dispboot.physics.angular import exact_rule, of_scalar_poles
from dispboot.physics.bound_states import scalar_poles, spinning_poles
from dispboot.physics.flavours import OF_M, crossed_channel
from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD, crossed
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
# The kernels of the kind "threshold" are so many, and the energies get breaks at these s - 4 to
# resolve them. The values are empirical: further ones do not tighten the bound.
_THRESHOLD_KERNELS, _THRESHOLD_BREAKS = 4, (Fraction(1, 10**4), Fraction(1, 500))
# Rules have exact weights, in which pi has so many bits that its error is below all others.
_PI = Fraction(*map(int, gmpy2.const_pi(256).as_integer_ratio()))


@singledispatch
def sum_rule(observable: Observable, lines: Sequence[Line], flavours: int = 1) -> Rule:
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
    lines = lines_of(problem, slopes, _are_at_threshold(observables))
    return tuple(dict.fromkeys([*lines, *map(Line.of_fixed, sorted(fixed))]))


def null_names_for(
    lines: Sequence[Line], nmax: int, observables: Sequence[Observable], flavours: int = 1
) -> list[Name]:
    """Return the names of the null rules, with those that resolve the threshold for a length."""
    further = product(range(_THRESHOLD_KERNELS), range(count_of(flavours)))
    names = [Name("threshold", 0, n, k) for n, k in further if _are_at_threshold(observables)]
    return [*null_names(lines, nmax, flavours), *names]


def breaks_for(observables: Sequence[Observable]) -> list[Fraction]:
    """Return the further energies at which the rules of these observables need a break."""
    return [THRESHOLD + excess for excess in _THRESHOLD_BREAKS if _are_at_threshold(observables)]


def _are_at_threshold(observables: Sequence[Observable]) -> bool:
    """Tell whether any of them is the scattering length of an S or a P wave."""
    return any(isinstance(own, Length) and is_forward(own) for own in observables)


def pole_part(observable: Observable, particle: Particle) -> Fraction:
    """Return the factor of a bound state's g**2 in the observable that its sum rule leaves out."""
    mass2 = particle.mass2
    if isinstance(observable, Length) and particle.spin:
        ends = (THRESHOLD, THRESHOLD - BELOW_THRESHOLD)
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
def _taylor_rule(coefficient: Taylor, lines: Sequence[Line], flavours: int = 1) -> Rule:
    """Return the rule for the coefficient of sigma**m (s't'u')**n, which `Taylor` defines.

    With x = sigma / 2, a central line (`lines`) is a curve s't'u' = -a x. There

        M / coupling_unit = g0 + (2 g2 - a g3) x + (4 g4 - 2 a g5 + ...) x**2 + ...

    So the coefficient of x**(m + n) is a polynomial in a, and its term in a**n has the factor
    2**m (-1)**n times the wanted number. That term is found by interpolation on m + n + 1 central
    lines. For n = 0 the first alone is enough, since it is the line t = 4/3, with a = 0.
    """
    central = [j for j, line in enumerate(lines) if not line.c]
    at_centre = moments_at(OF_M, [SYMMETRIC_POINT] * 3, flavours)
    if coefficient == G0:
        return value_rule(lines, central[0], Fraction(0), at_centre, flavours)
    m, n = coefficient.m, coefficient.n
    used = central[: m + n + 1 if n else 1]
    weights = to_monomials([lines[j].a for j in used])[n] / (2**m * (-1) ** n)
    each = (_power_rule(lines, j, "taylor", m + n, at_centre) for j in used)
    return combined(*zip(weights, each, strict=True))


def _power_rule(lines: Sequence[Line], j: int, kind: str, power: int, moments: Moments) -> Rule:
    """Return the rule for an amplitude's coefficient of (x - x_0)**power along the line j.

    The `kind` is "taylor" if x_0 = 0, and "moment" if x - x_0 = nu**2. The amplitude has these
    `moments` at x_0. With flavours, A_s and A_u must each have the weight 1 in it. Its last moment,
    s'**2 + u'**2 + ..., then rises like 2 (x - x_0).
    """
    weights = enumerate(weights_on(lines[j], moments))
    rule = {Kernel(j, kind, power, k): weight for k, weight in weights if weight}
    return rule | ({Kernel(j, kind, power - 1, 2): Fraction(2)} if len(moments) > 1 else {})


def _rule_at(
    lines: Sequence[Line], place: tuple[Fraction, Fraction], moments: Moments, flavours: int
) -> Rule:
    """Return the rule for an amplitude over `coupling_unit`, less its scalar poles.

    `place` is its point (s, t), or any crossed one, such that a line has this t.
    """
    j = lines.index(Line.of_fixed(place[1]))
    return value_rule(lines, j, lines[j].x(place[0])[0], moments, flavours)


def rule_of_point(lines: Sequence[Line], point: Point, flavours: int = 1) -> Rule:
    """Return the rule for an amplitude at a point, over `coupling_unit` and less scalar poles."""
    moments = moments_at(point.orders(flavours), point.variables, flavours)
    return _rule_at(lines, point.nearest_forward, moments, flavours)


@sum_rule.register
def _point_rule(point: Point, lines: Sequence[Line], flavours: int = 1) -> Rule:
    return combined((coupling_unit(_PI), rule_of_point(lines, point, flavours)))


@sum_rule.register
def _wave_rule(wave: WaveBelow, lines: Sequence[Line], flavours: int = 1) -> Rule:
    """Return the rule for a_l(s) below the threshold, less the scalar poles.

    The integral over the angle in (2.10) is a weighted sum of values at points (s, t). By crossing,
    they all lie on the one line whose fixed momentum transfer is the wave's s.
    """

    def at(t: Fraction) -> Rule:
        moments = moments_at(wave.orders(flavours), (wave.s, t, crossed(wave.s, t)), flavours)
        return _rule_at(lines, (t, wave.s), moments, flavours)

    rule = exact_rule(t_limit_of(lines), wave).items()
    return combined(*((COUPLING_UNIT_OVER_PI * weight, at(t)) for t, weight in rule))


@sum_rule.register
def _length_rule(length: Length, lines: Sequence[Line], flavours: int = 1) -> Rule:
    """Return a rule whose value is at most the scattering length.

    Above the P wave, it comes from the Froissart-Gribov formula

        32 pi factor length = (2 / pi) int dmu Im M(mu, 4) / mu**(l + 1).

    Im M rises with t, and so is no larger on the highest line. There the kernel "moment" has
    nu = mu - 2 + t/2 in the place of mu, and nu / mu is at least `share` = nu(4) / 4.

    With flavours, M is replaced by the amplitude that has the wave's isospin in the t channel. That
    rises with t only if it is a positive sum of the channels, which `conditions` makes sure of.
    """
    if is_forward(length):
        return _forward_length_rule(length, lines, flavours)
    top = max(range(len(lines)), key=lambda j: lines[j].t)
    t, orders = lines[top].t, crossed_channel(length.isospin or 0, flavours)
    moments, share = (
        moments_at(orders, (2 - t / 2, t, 2 - t / 2), flavours),
        (2 + t / 2) / THRESHOLD,
    )
    rule = _power_rule(lines, top, "moment", length.spin // 2, moments)
    return combined((share ** (length.spin + 1) / length.factor, rule))


def _forward_length_rule(length: Length, lines: Sequence[Line], flavours: int) -> Rule:
    """Return a rule whose value is at most the scattering length of an S or a P wave.

    32 pi times the length is a value on the forward line at the threshold. For the P wave it is
    that of 2 T_1 / (factor (t - u)), where T_1 / (t - u) is the slope at t' = u' of the parabola of
    `components`. The exact rule has a pole at the threshold, which we move below it.

    That lowers the rule, since the wave's own channel has a positive absorptive part and, at every
    s > 4, a positive share in the amplitude: 2 / (s - 2) for T_0, 1 for T_2 or one scalar's M, and
    (s**2 + 8s - 16) / (4s (s - 2)) for T_1 / (t - u). The shares of the other channels have either
    sign, but vanish at s = 4. So the kernels "remainder" can give those their exact weights back.
    """
    moments = moments_at(length.orders(flavours), (THRESHOLD, Fraction(0), Fraction(0)), flavours)
    if length.spin:
        moments = tuple(2 * m / length.factor for m in (Fraction(0), Fraction(1), 2 * lines[0].a))
    rule = _rule_at(lines, (THRESHOLD - BELOW_THRESHOLD, Fraction(0)), moments, flavours)
    if length.isospin is None:
        return rule
    weights = enumerate(weights_on(lines[0], moments))
    return rule | {Kernel(0, "remainder", length.isospin, k): w for k, w in weights if w}
