"""A solution's M(s, t) less its scalar poles, at any complex s and real t, in doubles.

This is the dispersion relation of `relation`, with the integrals from `cut_integral`.

With a free subtraction, the solution gives b(t) only at the t nodes. Between them we take the
*matched* b(t), with which Re M is the sum of its partial waves at the highest collocated energy.
The collocation makes the two agree at the nodes, but for rounding. That small difference is
interpolated linearly and added, so that b(t) keeps its values at the nodes.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.cut_integral import CutIntegral
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.bound_states import scalar_waves, spinning_poles, spinning_subtraction
from dispboot.physics.dispersion import Fractional, TwiceSubtracted, tied_subtraction
from dispboot.physics.kinematics import ABOVE_CUT, cosine, crossed, phase_space
from dispboot.physics.normalisation import wave_weights
from dispboot.precision.fixed import Fixed
from dispboot.precision.legendre import legendre
from dispboot.precision.reals import working_precision

# Where terms are singular but M is not, a point is moved aside by this much. A larger step would
# change M more, and a smaller one would lose more digits to the cancellation.
_SIDESTEP = 1e-10
# The waves of a scalar's poles are computed with this many bits, ample for a result in doubles.
_POLE_BITS = 128


def amplitude_of(
    problem: DispersiveProblem, unknowns: Fixed, energies: np.ndarray, waves: np.ndarray
) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """Return the solution's M as a function of flat arrays of s and t.

    `waves` [wave, energy] are its scaled partial waves at the `energies`.
    """
    if isinstance(problem.relation, TwiceSubtracted):
        return _Subtracted(problem, problem.relation, unknowns, energies, waves)
    return partial(_fractional, CutIntegral(problem, unknowns), problem.relation)


def _fractional(
    integral: CutIntegral, relation: Fractional, s: np.ndarray, t: np.ndarray
) -> np.ndarray:
    """Return M at a fractional order. G is infinite on a split, so s and u are moved off it."""
    for split in relation.splits:
        branch = float(split.energy)
        s = s - _SIDESTEP * (np.abs(s - branch) < _SIDESTEP / 2)
        s = s + _SIDESTEP * (np.abs(crossed(s, t) - branch) < _SIDESTEP / 2)
    return integral(s, t)


class _Subtracted:
    """The twice-subtracted relation: the integral, the spinning poles and b(t)."""

    def __init__(
        self,
        problem: DispersiveProblem,
        relation: TwiceSubtracted,
        unknowns: Fixed,
        energies: np.ndarray,
        waves: np.ndarray,
    ) -> None:
        self._problem, self._relation, ansatz = problem, relation, Ansatz(problem)
        self._integral = CutIntegral(problem, unknowns)
        self._constants = unknowns[ansatz.constant_columns].to_floats()
        couplings = unknowns[ansatz.coupling_columns].to_floats()
        self._couplings = dict(zip(problem.theory.particles, couplings, strict=True))
        self._free = bool(ansatz.free_nodes)
        if self._free:
            self._top, self._series = self._top_series(energies, waves)
            self._nodes = np.array(grids.t_nodes(problem), dtype=float)
            at_nodes = self._tied(self._nodes)
            at_nodes[ansatz.free_nodes] += self._constants[1:]
            self._rounding = at_nodes - self._matched(self._nodes)

    def __call__(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        distinct, places = np.unique(t, return_inverse=True)
        return self._channels(s, t) + self._subtraction(distinct)[places]

    def _channels(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return the part of M that depends on s: the two cuts and the spinning poles."""
        total = self._integral(s, t)
        for b in self._problem.theory.spinning:
            total += self._couplings[b] * spinning_poles(float(b.mass2), b.spin, s, t)
        return total

    def _subtraction(self, t: np.ndarray) -> np.ndarray:
        """Return the solution's b(t), whether it is tied or free."""
        if not self._free:
            return self._tied(t)
        return self._matched(t) + np.interp(t, self._nodes, self._rounding)

    def _tied(self, t: np.ndarray) -> np.ndarray:
        """Return the b(t) that follows from M(t0, t) = M(t, t0). It is NaN on a spinning pole."""
        s0, t0 = map(float, self._relation.point)
        # At t = -t0 both sides have u at the threshold, and only their difference is finite.
        t = np.where(np.abs(t + t0) < _SIDESTEP, _SIDESTEP - t0, t)
        total = tied_subtraction(
            lambda ss, ts: self._integral(np.add(ss, ABOVE_CUT), np.array(ts)).real,
            (s0, t0),
            list(t),
        )
        for particle in self._problem.theory.spinning:
            terms = [
                spinning_subtraction(self._relation.point, particle, x)
                if x != particle.mass2
                else math.nan
                for x in map(Fraction, t)
            ]
            total += self._couplings[particle] * np.array(terms, dtype=float)
        return total + self._constants[0]

    def _matched(self, t: np.ndarray) -> np.ndarray:
        """Return the b(t) with which Re M is the sum of its waves where the collocation ends."""
        summed = legendre(cosine(self._top - 4, t), self._problem.lmax)[:, ::2] @ self._series
        return summed - self._channels(np.full(len(t), self._top + ABOVE_CUT), t).real

    def _top_series(self, energies: np.ndarray, scaled: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the highest collocated energy, and the Legendre coefficients of Re M there.

        The waves include the scalar poles, which are taken out again here.
        """
        collocated = energies <= float(self._problem.collocation_end)
        index, spins = np.where(collocated, energies, 0).argmax(), self._problem.spins
        top = float(energies[index])
        waves = scaled[:, index].real / phase_space(top - 4)
        with working_precision(_POLE_BITS):
            for particle, coupling in self._couplings.items():
                if not particle.spin:
                    exchange = scalar_waves(particle, spins, [Fraction(top)])[0]
                    waves -= coupling * exchange.astype(float)
        return top, wave_weights(spins) * waves
