"""A solution's partial waves at any physical energies, and their continuous phases.

S_l gives its phase 2 delta_l only up to multiples of 2 pi. So the phase is followed up from the
lowest energy, by adding the angle, between -pi and pi, through which S_l *turns* in each step.
"""

from fractions import Fraction
from functools import cached_property

import numpy as np

from dispboot.methods import inner_of, primal_of
from dispboot.methods.problem import AmplitudeProblem, Side
from dispboot.methods.rows import ProblemRows
from dispboot.physics.unitarity import s_matrix, scaled_wave
from dispboot.solving.record import Extremum
from dispboot.solving.unitarity import disc_forms

# A step in which S_l turns by more than this might hide a whole turn, and is cut into _PIECES, up
# to _REFINEMENTS times. The values are empirical: finer ones follow narrower resonances, and take
# longer.
_LARGEST_TURN, _REFINEMENTS, _PIECES = np.pi / 2, 4, 6
# At the lowest energy, 2 delta_l lies within pi of this. Then S_0 = -1 at the threshold gives
# delta_0 = +pi/2, whichever way it is rounded.
_FIRST_TURN = np.pi / 2


class PartialWaves:
    """The scaled waves phase_space a_l of one solution.

    At the solution's own energies they are read from its record. At any other they are computed
    from its unknowns, and kept.
    """

    def __init__(self, problem: AmplitudeProblem, bits: int, extremum: Extremum) -> None:
        self._problem, self._bits, self._extremum = problem, bits, extremum
        self._known = dict(zip(extremum.energies.tolist(), extremum.waves.T, strict=True))

    def at(self, s: np.ndarray) -> np.ndarray:
        """Return the scaled waves at a flat array of energies, as [energy, wave]."""
        missing = sorted(set(s.tolist()) - self._known.keys())
        if missing:
            self._known.update(zip(missing, self._computed(missing), strict=True))
        waves = np.array([self._known[energy] for energy in s.tolist()], dtype=complex)
        return waves.reshape(len(s), len(self._problem.waves))

    def phases(self, s: np.ndarray, waves: np.ndarray) -> np.ndarray:
        """Return delta_l as [energy, wave], for the waves that have the indices `waves`."""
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
        """Return the turn of S_l that leads to each energy of the rising `path`: [energy, wave].

        The first is measured from `_FIRST_TURN`.
        """
        angles = np.angle(s_matrix(self.at(path)[:, waves]))
        return (np.diff(angles, axis=0, prepend=_FIRST_TURN) + np.pi) % (2 * np.pi) - np.pi

    @cached_property
    def _rows(self) -> ProblemRows:
        return primal_of(self._problem).rows(self._bits)

    def _computed(self, s: list[float]) -> np.ndarray:
        """Return the scaled waves from the solution's unknowns, as [energy, wave]."""
        if self._problem.side is Side.INNER:
            return inner_of(self._problem).scaled_waves(self._extremum.unknowns, s)
        energies = primal_of(self._problem).regular([Fraction(repr(x)) for x in s])
        forms = disc_forms(self._rows, energies, self._extremum.unknowns[:, None])
        return scaled_wave(forms.curvature, forms.p, forms.r)[..., 0]
