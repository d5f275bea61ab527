"""Small inner bounds with flavours, each found once per process."""

import math
from fractions import Fraction
from functools import cache

from dispboot.methods import inner_of
from dispboot.methods.inner.peaks import peaks_of
from dispboot.methods.inner.problem import InnerProblem
from dispboot.physics.bands import Band, Confinement, Cutoff
from dispboot.physics.goals import Goal
from dispboot.physics.observables import quantity_named
from dispboot.physics.questions import Conditions
from dispboot.physics.theory import Theory
from dispboot.solving.reaches import record_of

FLAVOURS, NMAX = 3, 8
# A goal that tells the three orders apart, so that no symmetry hides a mistake in them.
GOAL = "max A(2, 1)"


def band(spin, isospin, degrees, error=15, energies=(6.0, 9.0, 12.0)):
    shifts, errors = tuple(map(math.radians, degrees)), (math.radians(error),) * len(energies)
    return Band(spin, energies, shifts, errors, isospin)


# These are made-up data for the waves S0, S2 and F. The last is not drawn unless it has data.
BANDS = (band(0, 0, (15, 25, 30)), band(0, 2, (-3, -6, -9)), band(3, 1, (0, 1, 2)))
CONDITIONS = Conditions(
    fixed={quantity_named("Re a(1, 1, 8)"): Fraction(1, 10)},
    confinement=Confinement(Cutoff(Fraction(5), Fraction(3, 2)), BANDS),
)


@cache
def solution(flavours=FLAVOURS, goal=GOAL, conditions=CONDITIONS):
    problem = InnerProblem(nmax=NMAX, theory=Theory(flavours=flavours))
    question = conditions.asking(Goal.named(goal).weights)
    record = record_of(problem, goal, question, inner_of(problem).searcher()(question, 1e-2, None))
    assert record.optimal
    return record


def one_scalar(*bands):
    return solution(1, "min g0", Conditions(confinement=Confinement(bands=bands)))


@cache
def through_the_rho():
    """An amplitude whose P wave has the phase of a Breit-Wigner resonance, within 2 degrees."""
    s = tuple(map(float, range(6, 40, 2)))
    degrees = [math.degrees(math.atan2(0.046 * (x - 4) ** 1.5, 30 - x)) for x in s]
    data = (band(1, 1, degrees, 2, s),)
    problem = InnerProblem(nmax=10, theory=Theory(flavours=FLAVOURS), peaks=peaks_of(data))
    question = Conditions(confinement=Confinement(bands=data)).asking(Goal.named("min g0").weights)
    return record_of(
        problem, "min g0", question, inner_of(problem).searcher()(question, 1e-2, None)
    )
