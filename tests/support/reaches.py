"""Inner bounds at small sizes, found once for all tests."""

from fractions import Fraction
from functools import cache

from dispboot.methods import inner_of
from dispboot.methods.inner.problem import InnerProblem
from dispboot.physics.goals import Goal
from dispboot.physics.observables import quantity_named
from dispboot.physics.questions import Conditions
from dispboot.physics.theory import Particle, Theory
from dispboot.solving.reaches import record_of


def inner_problem(nmax, mass2=None):
    particles = (Particle("b", Fraction(mass2)),) if mass2 else ()
    return InnerProblem(nmax=nmax, theory=Theory(particles))


@cache
def reached(nmax, goal, mass2=None, gap=1e-3, **fix):
    problem = inner_problem(nmax, mass2)
    conditions = Conditions({quantity_named(name): Fraction(v) for name, v in fix.items()})
    question = conditions.asking(Goal.named(goal).weights)
    return record_of(problem, goal, question, inner_of(problem).searcher()(question, gap, None))
