"""A solution's partial waves at any physical energies, and their continuous phases."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from dispboot.methods import primal_of
from dispboot.methods.problem import PrimalProblem
from dispboot.methods.rows import ProblemRows
from dispboot.physics.unitarity import s_matrix, scaled_wave
from dispboot.solving.record import Extremum
from dispboot.solving.unitarity import disc_forms

# A step between two energies is followed more closely if S_l turns by more than this.
_LARGEST_TURN = np.pi / 2
_REFINEMENTS, _PIECES = 4, 6
# The first phase lies within pi of this, so that S_0 = -1 at threshold is delta_0 = +pi/2.
_FIRST_TURN = np.pi / 2


class PartialWaves:
    """Scaled waves: as stored on the solution's own energies, or computed in high precision."""

    def __init__(self, problem: PrimalProblem, bits: int, extremum: Extremum) -> None:
        self._problem, self._bits, self._extremum = problem, bits, extremum
        self._known = dict(zip(extremum.energies.tolist(), extremum.waves.T, strict=True))

    def at(self, s: np.ndarray) -> np.ndarray:
        """[energy, wave], for a flat array."""
        missing = sorted(set(s.tolist()) - self._known.keys())
        if missing:
            self._known.update(zip(missing, self._computed(missing), strict=True))
        waves = np.array([self._known[energy] for energy in s.tolist()], dtype=complex)
        return waves.reshape(len(s), len(self._problem.waves))

    def phases(self, s: np.ndarray, waves: np.ndarray) -> np.ndarray:
        """delta_l [energy, wave] of the chosen waves, followed up from the threshold."""
        stored = self._extremum.energies
        path = np.union1d(stored[stored < s.max(initial=4)], s)
        turns = self._turns(path, waves)
        for _ in range(_REFINEMENTS):
            coarse = np.flatnonzero((np.abs(turns[1:]) > _LARGEST_TURN).any(axis=1))
            if not len(coarse):
                break
            path = np.union1d(path, np.linspace(path[coarse], path[coarse + 1], _PIECES + 1))
            turns = self._turns(path, waves)
        return (_FIRST_TURN + np.cumsum(turns, axis=0))[np.searchsorted(path, s)] / 2

    def _turns(self, path: np.ndarray, waves: np.ndarray) -> np.ndarray:
        angles = np.angle(s_matrix(self.at(path)[:, waves]))
        return (np.diff(angles, axis=0, prepend=_FIRST_TURN) + np.pi) % (2 * np.pi) - np.pi

    @cached_property
    def _rows(self) -> ProblemRows:
        return primal_of(self._problem).rows(self._bits)

    def _computed(self, s: list[float]) -> np.ndarray:
        energies = primal_of(self._problem).regular([Fraction(repr(x)) for x in s])
        forms = disc_forms(self._rows, energies, self._extremum.unknowns[:, None])
        return scaled_wave(forms.curvature, forms.p, forms.r)[..., 0]
