"""The inner bounds as an `InnerMethod`. `methods.interface` says what each function is for."""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial

import numpy as np

from dispboot.errors import require
from dispboot.methods.inner.ansatz import ROW_BITS, Ansatz
from dispboot.methods.inner.chart import Chart, spins_and_channels
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.problem import InnerProblem
from dispboot.methods.inner.waves import Discontinuity, Waves
from dispboot.methods.interface import Effort, InnerMethod, Searcher
from dispboot.methods.observables import has_row
from dispboot.physics.bands import Confinement
from dispboot.physics.flavours import Orders
from dispboot.physics.kinematics import INFINITE_ENERGY, THRESHOLD
from dispboot.physics.observables import Observable
from dispboot.physics.questions import Question
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul

# With less, the ansatz has no amplitude that is strictly unitary. The upper limit is a choice: a
# search there takes about ten minutes and 2 GB for one scalar.
_LEAST_NMAX, _MOST_NMAX = 4, 100
# A solution's file has its waves at so many energies for each period of the chart, within this
# range of s - 4. More would follow the phase through narrower resonances.
_STORED_A_PERIOD, _STORED_RANGE = 8, (1e-6, 1e6)
# These are the coefficients of the cost model in `Inner.effort`. They are empirical, and change no
# result. The times are those on one core, and a search's varies with its goal by a factor of 3.
_DISCS, _DISCS_AN_ORDER = 2500, 110
_SEARCH_SECONDS, _SEARCH_RATE, _FLAVOURED_RATE = 1.5, 4e-4, 8e-5
_PEAKED_FACTOR = 2  # by which peaks, with the bands that they come from, lengthen a search
_CHECK_SECONDS, _CHECK_RATE = 0.7, 0.025
_MEGABYTES, _MEGABYTES_AN_ORDER, _BYTES_AN_ENTRY = 280, 5, 64


class Inner(InnerMethod):
    """The inner bounds of one problem.

    Reading a config loads this class. So the modules that only jobs need are imported inside the
    methods that use them.
    """

    problem: InnerProblem
    highest_energy = float(INFINITE_ENERGY)

    def check(self) -> None:
        super().check()
        nmax = self.problem.nmax
        cause = f"give {_LEAST_NMAX} to {_MOST_NMAX}; got {nmax}"
        require(_LEAST_NMAX <= nmax <= _MOST_NMAX, "truncation.nmax", cause)
        cause = self.problem.obstacle(self.problem.theory)
        require(not cause, "particles", f"there is no inner bound, since {cause}")

    def serves(self, observable: Observable) -> bool:
        return has_row(observable)

    def lack(self, question: Question) -> str:
        poles = (b.name for b in self.problem.theory.particles if 4 * b.mass2 == THRESHOLD)
        if question.has_lengths and (name := next(poles, None)):
            return f"with finite scattering lengths its ansatz cannot hold {name}, of mass 1"
        return ""

    def bits(self) -> int:
        return np.finfo(float).nmant + 1

    def effort(self) -> Effort:
        nmax, channels = self.problem.nmax, len(self.problem.theory.channels)
        unknowns, discs = (
            channels * n for n in ((nmax + 4) ** 2 // 4, _DISCS + _DISCS_AN_ORDER * nmax)
        )
        growing = _FLAVOURED_RATE * nmax**4 if channels > 1 else _SEARCH_RATE * nmax**3
        seconds = (channels * _SEARCH_SECONDS + growing) * (
            _PEAKED_FACTOR if self.problem.peaks else 1
        )
        memory = 1e6 * (_MEGABYTES + _MEGABYTES_AN_ORDER * nmax)
        memory += _BYTES_AN_ENTRY * unknowns * (discs + unknowns)
        return Effort(unknowns, discs, seconds, memory, _CHECK_SECONDS + _CHECK_RATE * nmax)

    @property
    def work(self) -> int:
        return self.problem.nmax**3 * len(self.problem.theory.channels) ** 2

    @property
    def size_label(self) -> str:
        return f"n{self.problem.nmax}"

    def searcher(self) -> Searcher:
        from dispboot.methods.inner.search import Search

        within = cache(lambda is_regular: Search(Ansatz(self.problem, is_regular)))
        return lambda question, *rest: within(question.has_lengths).solve(question, *rest)

    def objections(self, amplitudes: Sequence[Fixed], confinement: Confinement) -> list[str]:
        from dispboot.methods.inner.check import objections

        return objections(self.problem, [own.to_floats() for own in amplitudes], confinement)

    def values(self, unknowns: Fixed, observables: Sequence[Observable]) -> dict[Observable, float]:
        rows = concatenate([self._ansatz.row_of(own) for own in observables])
        found = matmul(rows, unknowns[:, None], low_for(ROW_BITS)).to_floats()
        return dict(zip(observables, found[:, 0].tolist(), strict=True))

    def energies(self) -> np.ndarray:
        chart, (low, high) = Chart(self._ansatz), _STORED_RANGE
        excess = chart.q_at(np.linspace(0, 1, math.ceil(_STORED_A_PERIOD * chart.periods))) ** 2
        return 4 + excess[(low < excess) & (excess < high)]

    def scaled_waves(self, unknowns: Fixed, energies: Sequence[float]) -> np.ndarray:
        cut = Cut(self._ansatz)
        spins, channels = spins_and_channels(self.problem.theory, self.problem.highest_spin)
        amplitude = Discontinuity.of(cut, unknowns.to_floats())
        each = (Waves(cut, math.sqrt(s - 4), spins, channels, keeps_tiny=True) for s in energies)
        return np.array([waves.scaled(amplitude) for waves in each])

    def amplitude(
        self, unknowns: Fixed, energies: np.ndarray, waves: np.ndarray
    ) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        return partial(self._ansatz.values, unknowns.to_floats())

    def in_orders(
        self, unknowns: Fixed, orders: Orders
    ) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        return partial(self._ansatz.values, unknowns.to_floats(), orders=orders)

    def t_range(self, s_max: float) -> tuple[float, float]:
        return -s_max, 4.0

    def named_unknowns(self, values: np.ndarray) -> dict[str, np.ndarray]:
        basis = self._ansatz.basis
        paired = {"real_parts": basis.real_parts} if self.problem.peaks else {}
        return {"centres": basis.moduli} | paired | self._ansatz.layout.named(values)

    @cached_property
    def _ansatz(self) -> Ansatz:
        return Ansatz(self.problem)
