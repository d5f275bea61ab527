"""The search for a functional with a small integral. See "Search" in docs/dual.md.

A search goes in *rounds*, each of which has three steps:

1. Minimise the bound on a sample of the energies and spins (`program`). That minimum, less the cost
   of the margins, is the *objective*.
2. Integrate the resulting functional over all energies and spins (`integral`). That gives its
   *limit*, which lies far above the objective if v is positive between the samples.
3. Refine the sample, and set the margins that keep v negative in the next round (`repair`).

The rounds end when the lowest limit so far is within the *aim*, `limits.aim_of`, of the objective.
The limits only steer the search. The bound that is reported comes from `evaluation`.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from dispboot.errors import PrecisionError
from dispboot.methods.dual.columns import columns_of
from dispboot.methods.dual.conditions import gain_of_waves, lack_of, used_confinement
from dispboot.methods.dual.exact import kept_sample
from dispboot.methods.dual.functional import Functional, breaks_of, least_scale, usual_size
from dispboot.methods.dual.integral import integrate
from dispboot.methods.dual.limits import aim_of, bits_of
from dispboot.methods.dual.observables import lines_for, with_sum_rules
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.program import Posed
from dispboot.methods.dual.repair import repaired
from dispboot.methods.dual.sample import Sample
from dispboot.physics.questions import NO_LARGEST_LENGTH, Question
from dispboot.solvers.disc_sum import minimise
from dispboot.solvers.program import Status
from dispboot.threads import without_blas_threads

# The values below are empirical.
# This limits the time of a search that does not reach its aim.
_ROUNDS = 10
# The aim is shared out. The solver's error, the integral's error and the flaws that `repair` leaves
# may each be the aim over one of these numbers, so that together they stay within it.
_SOLVER_DIVISOR, _INTEGRAL_DIVISOR, _REPAIR_DIVISOR = 4, 20, 2
# The solver's first slacks are the goal's usual size, times nt**3, over this number. They grow with
# nt because the best functional of a larger nt lies further from the start at y = 0.
_SLACK_DIVISOR = 2000
# A search raises its precision to at most this multiple of the first guess, and then gives up.
_MOST_BITS_FACTOR = 4

# The searches for the directions of one boundary have the same columns, which are slow to compute.
_columns_of = lru_cache(maxsize=1)(columns_of)
# The solver's verdict is on functionals, and means the opposite for amplitudes. If the bound can be
# made as low as one likes, no amplitude exists. If there is no functional, nothing bounds the goal.
_MEANING = {
    Status.UNBOUNDED: (
        Status.INFEASIBLE,
        "the sum rules exclude the conditions, at the energies and spins that were sampled",
    ),
    Status.INFEASIBLE: (Status.UNBOUNDED, "no combination of these sum rules bounds the goal"),
}


@without_blas_threads()
def search(
    problem: DualProblem, question: Question, log: Callable[[str], None] | None = None
) -> Functional:
    """Return the functional with the lowest full integral that any round has found.

    Its `objective` is that of the last round that was solved. If not even the first was, the result
    has only a status and a reason. `log` is given one line for each round.
    """
    if foregone := _foregone(problem, question):
        return Functional(problem, question, *foregone)
    began, posed = time.perf_counter(), _pose(problem, question, bits_of(problem))
    confinement, gain = used_confinement(question), gain_of_waves(question)
    columns, floor, aim = posed.columns, max(least_scale(question), abs(gain)), aim_of(problem)
    best = Functional(problem, question, Status.FAILED, bits=columns.bits, lines=columns.lines)
    sample, least, iterations = Sample.first(columns.panels), math.inf, 0
    margins = np.zeros(sample.spins.shape)
    slack = usual_size(question) * problem.nt**3 / _SLACK_DIVISOR
    for _ in range(_ROUNDS):
        program = posed.program(sample, margins)
        minimum = minimise(program, aim / _SOLVER_DIVISOR, floor, slack)
        iterations += minimum.iterations
        if minimum.status != Status.OPTIMAL:
            status, reason = _MEANING.get(minimum.status, (minimum.status, minimum.reason))
            best = best if best.coefficients else replace(best, status=status, reason=reason)
            break
        # The waves that reach the minimum have the imaginary parts h = dT/dv. So the objective is,
        # to first order, what the minimum would be without the margins.
        h = minimum.slopes[:, 0] * program.curvature
        objective = minimum.value + gain - float((h * margins).sum())
        profile, scale = columns.profile(posed.weights(minimum.y)), max(abs(objective), floor)
        integral = integrate(profile, scale, aim / _INTEGRAL_DIVISOR, sample.cells, confinement)
        limit = float((integral.values + integral.errors).sum() + program.cost @ minimum.y) + gain
        if log:
            log(
                f"{len(sample.spins)} energies, {sample.spins.shape[1]} spins, "
                f"{minimum.iterations} steps: {objective:.7g} on the sample, {limit:.7g} in all"
            )
        if limit < least or not least < math.inf:
            least, point = limit, posed.point(sample, program, minimum)
            coefficients, multipliers = posed.combination(minimum.y)
            best = replace(best, point=point, coefficients=coefficients, multipliers=multipliers)
            best = replace(best, sample=kept_sample(columns, sample, margins, minimum))
        best = replace(best, status=Status.OPTIMAL, objective=objective)
        if least - objective <= aim * scale:
            break
        del program  # The next round's would otherwise be built beside it.
        allowed = aim * scale / _REPAIR_DIVISOR
        sample, margins = repaired(sample, profile, h, integral, allowed, confinement)
    return replace(best, iterations=iterations, seconds=time.perf_counter() - began)


def _foregone(problem: DualProblem, question: Question) -> tuple[Status, str] | None:
    """Return the status and the reason of a question that needs no search, if it is one."""
    if question.is_unbounded:
        return Status.UNBOUNDED, NO_LARGEST_LENGTH
    if cause := lack_of(problem, question):
        return Status.SKIPPED, cause
    if math.isnan(gain_of_waves(question)):
        return Status.INFEASIBLE, "the cutoff and the phase shifts contradict each other"
    return None


def _pose(problem: DualProblem, question: Question, bits: int) -> Posed:
    """Return the posed question, with more bits if its columns need them and the user set none."""
    theory, most_bits = problem.theory, _MOST_BITS_FACTOR * bits_of(problem)
    observables, breaks = with_sum_rules(question, theory), breaks_of(problem, question)
    lines = lines_for(problem, observables)
    while True:
        try:
            columns = _columns_of(lines, problem.nmax, observables, theory, bits, breaks)
            return Posed.of(problem, question, columns)
        except PrecisionError as error:
            if problem.bits or not error.enough_bits or error.enough_bits > most_bits:
                raise
            bits = error.enough_bits
