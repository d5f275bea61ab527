"""M(s, t) of a solution of the dispersion relation, without its scalar poles."""

import math
from fractions import Fraction

import numpy as np

from dispboot.analysis.cut_integral import CutIntegral
from dispboot.analysis.record import Extremum
from dispboot.assembly import poles
from dispboot.model import grids
from dispboot.model.ansatz import Ansatz
from dispboot.model.problem import Problem
from dispboot.precision.legendre import legendre
from dispboot.precision.reals import working_precision

# The i0 of s + i0: nothing next to any real part, yet its square is still a double.
ABOVE_CUT = 1e-140j
# How far a point steps aside from a singularity that cancels in the sum.
_SIDESTEP = 1e-10


class Continuation:
    """The dispersion relation with a solution's discontinuity, for flat arrays of s and t."""

    def __init__(self, problem: Problem, extremum: Extremum) -> None:
        self._problem, ansatz = problem, Ansatz(problem)
        self._integral = CutIntegral(problem, extremum.unknowns)
        self._constants = extremum.unknowns[ansatz.constant_columns].to_floats()
        couplings = extremum.unknowns[ansatz.coupling_columns].to_floats()
        self._couplings = dict(zip(problem.particles, couplings, strict=True))
        self._free = bool(ansatz.free_nodes)
        if self._free:
            self._top, self._series = self._top_series(extremum)
            self._nodes = np.array(grids.t_nodes(problem), dtype=float)
            at_nodes = self._tied(self._nodes)
            at_nodes[ansatz.free_nodes] += self._constants[1:]
            self._rounding = at_nodes - self._matched(self._nodes)

    def __call__(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        if self._problem.splits:
            for split in self._problem.splits:
                branch = float(split.energy)
                s = s - _SIDESTEP * (np.abs(s - branch) < _SIDESTEP / 2)
                s = s + _SIDESTEP * (np.abs(4 - t - s - branch) < _SIDESTEP / 2)
            return self._integral(s, t)
        distinct, places = np.unique(t, return_inverse=True)
        return self._channels(s, t) + self._subtraction(distinct)[places]

    def _channels(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """All that depends on s: the two cuts and the spinning poles."""
        total = self._integral(s, t)
        for particle in self._problem.spinning:
            mass2 = float(particle.mass2)
            residue = legendre(1 + 2 * t / (mass2 - 4), particle.spin)[:, -1]
            both = 1 / (mass2 - s) + 1 / (mass2 - 4 + s + t)
            total += self._couplings[particle] * residue * both
        return total

    def _subtraction(self, t: np.ndarray) -> np.ndarray:
        """b(t). A free one is known at the nodes, and the partial waves carry it between them."""
        if not self._free:
            return self._tied(t)
        return self._matched(t) + np.interp(t, self._nodes, self._rounding)

    def _tied(self, t: np.ndarray) -> np.ndarray:
        """The b(t) of M(t0, t) = M(t, t0)."""
        s0, t0 = map(float, self._problem.point)
        # At t = -t0 both sides have u at the threshold, and only their difference is finite.
        t = np.where(np.abs(t + t0) < _SIDESTEP, _SIDESTEP - t0, t)
        anchor = np.full(len(t), t0)
        crossed = self._integral(np.append(t, s0) + ABOVE_CUT, np.append(anchor, t0)).real
        total = crossed[:-1] - crossed[-1] - self._integral(anchor + ABOVE_CUT, t).real
        for particle in self._problem.spinning:
            terms = [
                poles.spinning_subtraction(self._problem, particle, x)
                if x != particle.mass2
                else math.nan
                for x in map(Fraction, t)
            ]
            total += self._couplings[particle] * np.array(terms, dtype=float)
        return total + self._constants[0]

    def _matched(self, t: np.ndarray) -> np.ndarray:
        """The b(t) with which Re M at the highest energy is the sum of its partial waves."""
        summed = legendre(1 + 2 * t / (self._top - 4), self._problem.lmax)[:, ::2] @ self._series
        return summed - self._channels(np.full(len(t), self._top + ABOVE_CUT), t).real

    def _top_series(self, extremum: Extremum) -> tuple[float, np.ndarray]:
        """The highest energy, and the Legendre coefficients of Re M there."""
        index, spins = extremum.energies.argmax(), self._problem.spins
        top = float(extremum.energies[index])
        waves = extremum.waves[:, index].real / math.sqrt(1 - 4 / top)
        with working_precision(128):
            for particle, coupling in self._couplings.items():
                if not particle.spin:
                    exchange = poles.scalar_waves(particle, spins, [Fraction(top)])[0]
                    waves -= coupling * exchange.astype(float)
        return top, 16 * math.pi * (2 * np.array(spins) + 1) * waves
