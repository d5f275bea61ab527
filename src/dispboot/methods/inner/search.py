"""Search the ansatz for the unitary amplitude that answers a question best.

The solver (`solvers.exchange`) starts with a coarse sample of the waves. A `Survey` of each of its
iterates tells it which further waves to keep unitary.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import numpy as np

from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.chart import FIRST_REAL_SPIN, LISTED_SPINS, Chart
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.survey import Survey
from dispboot.methods.inner.waves import Waves
from dispboot.methods.observables import row_of
from dispboot.physics.goals import Question, Weights
from dispboot.physics.observables import expanded
from dispboot.solvers.dense_discs import DenseDiscs
from dispboot.solvers.exchange import Posed, maximise
from dispboot.solvers.program import Solution, Status

# No unknown may be larger than this. Extremal amplitudes want large terms that cancel, so a larger
# box gives a better bound, until the margins for rounding take more than it gains. It is empirical.
_BOX = 1e9
# The check takes off each slack's rounding error once. So that it will pass, the search's survey
# takes off this many times as much, and its sample more still.
_SURVEY_CAUTION, _SAMPLE_CAUTION = 2.0, 3.0
# The values below are empirical, and decide only how many waves the surveys must add.
# The first sample has so many energies for each period of the chart, and real spins for each of its
# e-folds. It has the listed spins above this one at every other energy.
_ENERGIES_A_PERIOD, _SPINS_AN_E_FOLD, _EVERY_ENERGY_UP_TO = 2.7, 2.0, 10
# It leaves out the real spins within this factor of the first.
_SAME_SPIN = 1.1
_OUT_OF_REACH = "no amplitude of this ansatz has the held values, though one with a larger nmax may"


class Search:
    """The searches within one ansatz, which share their first sample and their survey."""

    def __init__(self, ansatz: Ansatz) -> None:
        self._ansatz, self._cut = ansatz, Cut(ansatz)

    def solve(
        self, question: Question, tolerance: float, log: Callable[[str], None] | None = None
    ) -> Solution:
        """Return the solution, whose y are the unknowns. It aims for a gap of `tolerance`."""
        size, couplings = self._ansatz.size, len(self._ansatz.positive)
        held = np.array([self._row(weights) for weights, _ in question.hold]).reshape(-1, size)
        values, positive = np.array([v for _, v in question.hold]), range(size - couplings, size)
        posed = Posed(self._row(question.maximise), held, values, positive, _BOX, _SAMPLE_CAUTION)
        solution = maximise(posed, self._sample, self._broken, tolerance, log)
        if solution.status == Status.INFEASIBLE and solution.iterations:
            return replace(solution, reason=_OUT_OF_REACH)
        if solution.y is None:
            return solution
        # The free theory, M = 0, is unitary. It can be the optimum, but no iterate ever reaches it.
        if solution.primal_objective < 0 and not values.any():
            gap = max(solution.dual_objective, 0.0)
            return replace(solution, y=np.zeros(size), primal_objective=0.0, dual_objective=gap)
        # A coupling that is held at 0 can come out negative by rounding.
        unknowns = solution.y.copy()
        unknowns[positive] = np.maximum(unknowns[positive], 0)
        return replace(solution, y=unknowns)

    def _row(self, weights: Weights) -> np.ndarray:
        terms = expanded(weights).items()
        rows = (weight * row_of(own, self._ansatz).to_floats()[0] for own, weight in terms)
        return sum(rows, np.zeros(self._ansatz.size))

    def _broken(self, unknowns: np.ndarray) -> DenseDiscs | None:
        """Return the discs of the waves at which the survey finds a fault, if it finds any."""
        faults = sorted(self._survey.faults([unknowns], _SURVEY_CAUTION)[0])
        if not faults:
            return None
        by_energy = groupby(faults, lambda fault: fault.q)
        waves = (Waves(self._cut, q, np.array([f.spin for f in own])) for q, own in by_energy)
        discs = DenseDiscs.joined([own.discs() for own in waves])
        # Where the error of the interpolation alone makes a fault, the wave is already unitary. It
        # needs a margin for that error, which its disc gets as if it came from rounding.
        errors = np.array([f.error if f.slack > -f.error else 0 for f in faults])
        discs.noise[:, 0] += errors / np.linalg.norm(unknowns)
        return discs

    @cached_property
    def _survey(self) -> Survey:
        return Survey(self._cut, is_reused=True)

    @cached_property
    def _sample(self) -> DenseDiscs:
        return DenseDiscs.joined([waves.discs() for waves in self._first_waves()])

    def _first_waves(self) -> Iterator[Waves]:
        """Yield the first sample. From one energy to the next its spins are staggered."""
        chart = Chart(self._ansatz)
        energies = np.linspace(0, 1, math.ceil(_ENERGIES_A_PERIOD * chart.periods))
        count = math.ceil(_SPINS_AN_E_FOLD * chart.e_folds)
        for index, q in enumerate(chart.q_at(energies).tolist()):
            is_odd = index % 2
            is_taken = (LISTED_SPINS <= _EVERY_ENERGY_UP_TO) | (2 * is_odd == LISTED_SPINS % 4)
            real = chart.spins_at(q, np.append((np.arange(count) + is_odd / 2) / count, 1))
            real = real[real > _SAME_SPIN * FIRST_REAL_SPIN]
            yield Waves(self._cut, q, np.append(LISTED_SPINS[is_taken], real))
