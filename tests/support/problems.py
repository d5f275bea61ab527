"""Short ways to state a problem and to solve it in memory."""

from fractions import Fraction
from functools import cache

from sharing import shared

from dispboot.assembly.build import assemble
from dispboot.methods import method_of
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.rho.problem import RhoProblem
from dispboot.physics.dispersion import Fractional, Split
from dispboot.physics.goals import Goal, by_quantity
from dispboot.physics.observables import G0, G2
from dispboot.physics.questions import Conditions, Question
from dispboot.physics.theory import Particle, Theory
from dispboot.solvers.embedded import solve
from dispboot.solving.questions import concluded, prepared, task_of
from dispboot.solving.record import record_of
from dispboot.solving.sweep import Sweep, round_sizes


def problem(lmax, kmax, smax, ns, nlin, particles=(), **settings):
    """A spinning state's second basis has the degree kmax, unless `pole_degrees` is given."""
    theory = Theory(tuple(particles))
    settings = {"theory": theory, "pole_degrees": (kmax,) * len(theory.spinning)} | settings
    return DispersiveProblem(
        lmax=lmax, kmax=kmax, smax=Fraction(smax), ns=ns, nlin=nlin, **settings
    )


def rho_problem(lmax, nmax, ns, particles=(), **settings):
    return RhoProblem(lmax=lmax, nmax=nmax, ns=ns, theory=Theory(tuple(particles)), **settings)


def rows_of(problem, bits=None):
    return method_of(problem).rows(bits)


def scalar(mass2, name="b"):
    return Particle(name, Fraction(mass2))


def fractional(order, splits, degrees, forward_rows=False):
    power = Fraction(order) / (2 * len(splits))
    pairs = zip(splits, degrees, strict=True)
    return Fractional(tuple(Split(Fraction(s), power, k) for s, k in pairs), forward_rows)


def question(maximise, hold=()):
    """From weights by name, such as question({"g2": 1.0}, [({"g0": 1.0}, 0.5)])."""
    return Question(by_quantity(maximise), [(by_quantity(own), value) for own, value in hold])


@cache
@shared
def assembled(problem):
    return assemble(rows_of(problem))


def answered(problem, asked, label=""):
    assembly = prepared(assembled(problem), asked)
    solution = concluded(asked, solve(assembly.program, task_of(asked)))
    return record_of(assembly, label, "embedded", asked, solution)


@cache
def solved(problem, goal):
    return answered(problem, Question(Goal.named(goal).weights), goal)


def swept(problem, angles):
    records = []
    for count in round_sizes(angles):
        questions = Sweep((G0, G2), Conditions(), records).questions(count)
        records += [answered(problem, asked) for asked in questions]
    return Sweep((G0, G2), Conditions(), records)


def bound(problem, goal):
    record, quantity = solved(problem, goal), Goal.named(goal).quantity
    assert record.optimal, record.solution.reason
    return quantity.as_shown(quantity.value_in(record.values))
