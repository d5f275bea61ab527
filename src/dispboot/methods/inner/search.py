"""Search the ansatz for the unitary amplitude that answers a question best.

The solver (`solvers.exchange`) starts with a coarse sample of the waves. A `Survey` of each of its
iterates tells it which further waves to keep unitary.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import groupby

import numpy as np

from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.chart import FIRST_REAL_SPIN, Chart, spins_and_channels, with_real_spins
from dispboot.methods.inner.confined import Confined
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.survey import Fault, Survey
from dispboot.methods.inner.waves import Waves
from dispboot.physics.goals import Weights
from dispboot.physics.observables import expanded
from dispboot.physics.questions import Question, is_of_a_threshold_pole
from dispboot.solvers.dense_discs import DenseDiscs
from dispboot.solvers.exchange import Posed, maximise
from dispboot.solvers.program import Solution, Status

# No unknown may be larger than this. Extremal amplitudes want large terms that cancel, so a larger
# box gives a better bound, until the margins for rounding take more than it gains. That comes
# sooner in the regular ansatz, which has the second value. Both are empirical.
_BOX, _REGULAR_BOX = 1e9, 1e7
# The check takes off each slack's rounding error once. So that it will pass, the search's survey
# takes off this many times as much, and its sample more still.
_SURVEY_CAUTION, _SAMPLE_CAUTION = 2.0, 3.0
# The values below are empirical, and decide only how many waves the surveys must add.
# The first sample has so many energies for each period of the chart, and real spins for each of its
# e-folds. It has the listed spins above this one at every other energy.
_ENERGIES_A_PERIOD, _SPINS_AN_E_FOLD, _EVERY_ENERGY_UP_TO = 2.7, 2.0, 10
# It leaves out the real spins within this factor of the first.
_SAME_SPIN = 1.1
# A limited sum may be off by this share of its largest term, times the length of the unknowns.
_LIMIT_ROUNDING = 1e-16
_OUT_OF_REACH = "no amplitude of this ansatz meets the conditions, though a larger nmax may"


class Search:
    """The searches within one ansatz, which share their first sample and their surveys."""

    def __init__(self, ansatz: Ansatz) -> None:
        self._ansatz, self._cut = ansatz, Cut(ansatz)
        self._confined = cache(partial(Confined, self._cut, is_reused=True))

    def solve(
        self, question: Question, tolerance: float, log: Callable[[str], None] | None = None
    ) -> Solution:
        """Return the solution, whose y are the unknowns. It aims for a gap of `tolerance`."""
        size, couplings = self._ansatz.size, len(self._ansatz.positive)
        # The regular ansatz has no pole at the threshold, so none needs to be held at zero.
        held, values = self._rows(
            [own for own in question.hold if not is_of_a_threshold_pole(own[0])]
        )
        positive = range(size - couplings, size)
        box = _REGULAR_BOX if self._ansatz.is_regular else _BOX
        posed = Posed(self._row(question.maximise), held, values, positive, box, _SAMPLE_CAUTION)
        limited, limits = self._rows(question.limits)
        noise = _LIMIT_ROUNDING * np.abs(limited).max(axis=1)
        confined = self._confined(question.confinement)
        sample = [self._sample, DenseDiscs.at_most(limited, limits, noise), *confined.first_discs()]
        oracle = partial(self._broken, confined, sample[1])
        solution = maximise(posed, DenseDiscs.joined(sample), oracle, tolerance, log)
        if solution.status == Status.INFEASIBLE and solution.iterations:
            return replace(solution, reason=_OUT_OF_REACH)
        if solution.y is None:
            return solution
        # The free theory, M = 0, is unitary. It can be the optimum, but no iterate ever reaches it.
        allows_zero = not (values.any() or (limits < 0).any() or question.confinement.bands)
        if solution.primal_objective < 0 and allows_zero:
            gap = max(solution.dual_objective, 0.0)
            return replace(solution, y=np.zeros(size), primal_objective=0.0, dual_objective=gap)
        # A coupling that is held at 0 can come out negative by rounding.
        unknowns = solution.y.copy()
        unknowns[positive] = np.maximum(unknowns[positive], 0)
        unknowns[self._ansatz.singular] *= not self._ansatz.is_regular
        return replace(solution, y=unknowns)

    def _rows(self, sums: Sequence[tuple[Weights, float]]) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows [sum, unknown] of some sums, and their values."""
        rows = np.array([self._row(weights) for weights, _ in sums])
        return rows.reshape(-1, self._ansatz.size), np.array([value for _, value in sums])

    def _row(self, weights: Weights) -> np.ndarray:
        terms = expanded(weights).items()
        rows = (weight * self._ansatz.row_of(own).to_floats()[0] for own, weight in terms)
        return sum(rows, np.zeros(self._ansatz.size))

    def _broken(
        self, confined: Confined, limits: DenseDiscs, unknowns: np.ndarray
    ) -> DenseDiscs | None:
        """Return the discs of the waves at which the surveys find a fault, if they find any.

        The `limits` are in the sample already, but after a long step rounding can leave the iterate
        past one of them. They are then returned too, so that the steps go on.
        """
        discs = confined.broken_discs(unknowns, _SURVEY_CAUTION)
        if (limits.rows[:, 0] @ unknowns + limits.constants < 0).any():
            discs.append(limits)
        if faults := sorted(self._survey.faults([unknowns], _SURVEY_CAUTION)[0]):
            discs.append(self._discs_at(faults, unknowns))
        return DenseDiscs.joined(discs) if discs else None

    def _discs_at(self, faults: Sequence[Fault], unknowns: np.ndarray) -> DenseDiscs:
        """Return the discs of the waves that are not unitary, in the order of their energy."""
        by_energy = groupby(faults, lambda fault: fault.q)
        places = (
            (q, zip(*((f.spin, f.channel) for f in own), strict=True)) for q, own in by_energy
        )
        waves = (Waves(self._cut, q, np.array(l), np.array(c)) for q, (l, c) in places)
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
        chart, theory = Chart(self._ansatz), self._ansatz.theory
        spins, channels = spins_and_channels(theory)
        energies = np.linspace(0, 1, math.ceil(_ENERGIES_A_PERIOD * chart.periods))
        count = math.ceil(_SPINS_AN_E_FOLD * chart.e_folds)
        for index, q in enumerate(chart.q_at(energies).tolist()):
            is_odd = index % 2
            is_taken = (spins <= _EVERY_ENERGY_UP_TO) | (is_odd == spins // 2 % 2)
            real = chart.spins_at(q, np.append((np.arange(count) + is_odd / 2) / count, 1))
            real = real[real > _SAME_SPIN * FIRST_REAL_SPIN]
            listed = spins[is_taken], channels[is_taken]
            yield Waves(self._cut, q, *with_real_spins(theory, listed, real))
