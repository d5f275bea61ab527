"""Find a functional with a small integral: minimise on a sample, integrate, mend, and repeat."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from dispboot.errors import PrecisionError
from dispboot.methods.dual.columns import columns_of
from dispboot.methods.dual.exact import kept_sample
from dispboot.methods.dual.functional import Functional, least_scale, usual_size
from dispboot.methods.dual.integral import integrate
from dispboot.methods.dual.limits import aim_of, bits_of
from dispboot.methods.dual.observables import lines_for, with_sum_rules
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.program import Posed
from dispboot.methods.dual.repair import probe, refined
from dispboot.methods.dual.sample import Sample
from dispboot.physics.goals import Question
from dispboot.solvers.disc_sum import minimise
from dispboot.solvers.program import Status
from dispboot.threads import without_blas_threads

_ROUNDS = 10
# The directions of a boundary share their columns.
_columns_of = lru_cache(maxsize=1)(columns_of)
# What the solver's verdict on the functionals says of the amplitudes.
_MEANING = {
    Status.UNBOUNDED: (Status.INFEASIBLE, "the sum rules exclude the held values, on the sample"),
    Status.INFEASIBLE: (Status.UNBOUNDED, "no combination of these sum rules bounds the goal"),
}


@without_blas_threads()
def search(
    problem: DualProblem, question: Question, log: Callable[[str], None] | None = None
) -> Functional:
    began, posed = time.perf_counter(), _pose(problem, question, bits_of(problem))
    columns, floor, aim = posed.columns, least_scale(question), aim_of(problem)
    best = Functional(problem, question, Status.FAILED, bits=columns.bits, lines=columns.lines)
    sample, least, iterations = Sample.first(columns.panels), math.inf, 0
    margins = np.zeros(sample.spins.shape)
    slack = (
        usual_size(question) * problem.nt**3 / 100
    )  # the functionals of a larger nt lie further out
    for _ in range(_ROUNDS):
        program = posed.program(sample, margins)
        minimum = minimise(program, aim / 4, floor, slack)
        iterations += minimum.iterations
        if minimum.status != Status.OPTIMAL:
            status, reason = _MEANING.get(minimum.status, (minimum.status, minimum.reason))
            best = best if best.coefficients else replace(best, status=status, reason=reason)
            break
        weights, waves = posed.weights(minimum.y), minimum.slopes[:, 0] * program.curvature
        objective = minimum.value - float((waves * margins).sum())
        profile, scale = columns.profile(weights), max(abs(objective), floor)
        edges = np.array([0, *sample.positions[2:-1:2], columns.panels.energies.pieces])
        integral = integrate(profile, scale, aim / 20, np.stack([edges[:-1], edges[1:]], axis=1))
        limit = float((integral.values + integral.errors).sum() + program.cost @ minimum.y)
        if log:
            log(
                f"{len(sample.spins)} energies, {sample.spins.shape[1]} spins, "
                f"{minimum.iterations} steps: {objective:.7g} on the sample, {limit:.7g} in all"
            )
        if limit < least or least == math.inf:
            least = limit
            best = replace(
                best,
                status=Status.OPTIMAL,
                point=posed.point(sample, program, minimum),
                coefficients=columns.coefficients(weights),
                multipliers=minimum.y[len(columns.names) :].tolist(),
                sample=kept_sample(columns, sample, margins, minimum.y),
            )
        best = replace(best, objective=objective)
        if least - objective <= aim * scale:
            break
        sample = refined(sample, probe(sample, profile), waves, integral, aim * scale / 2)
        margins = probe(sample, profile).margins(aim * scale / 20)
    return replace(best, iterations=iterations, seconds=time.perf_counter() - began)


def _pose(problem: DualProblem, question: Question, bits: int) -> Posed:
    """With more bits if it needs them, unless the user set them."""
    observables = with_sum_rules(question)
    lines = lines_for(problem, observables)
    while True:
        try:
            columns = _columns_of(lines, problem.nmax, observables, problem.theory.particles, bits)
        except PrecisionError as error:
            if problem.bits or not error.enough_bits or error.enough_bits > 4 * bits_of(problem):
                raise
            bits = error.enough_bits
        else:
            return Posed.of(problem, question, columns)
