"""Check that stored amplitudes are unitary and keep to their bands, apart from their search.

The check knows nothing of a search's samples or rows. It integrates each amplitude's own
discontinuity with other nodes, on a finer `Survey` that shares only its edges with the search's. It
is in floating point, with estimated errors, and so is no proof.
"""

import math
from collections.abc import Sequence

import numpy as np

from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.confined import Confined
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.problem import InnerProblem
from dispboot.methods.inner.survey import Fault, Survey
from dispboot.physics.bands import Confinement
from dispboot.physics.flavours import wave_words

# The check has these many times the nodes and the grid's points of a search. Neither is near a
# simple fraction, so that the two have next to no points in common.
_NODE_DENSITY, _GRID_DENSITY = 1.43, 1.37


def objections(
    problem: InnerProblem, amplitudes: Sequence[np.ndarray], confinement: Confinement
) -> list[str]:
    """Return, for the unknowns of each amplitude, why it fails the check, or "" if it passes.

    An amplitude of the regular ansatz is checked in that ansatz's units.
    """
    singular, found = Ansatz(problem).singular, dict[int, str]()
    kinds = [not unknowns[singular].any() for unknowns in amplitudes]
    for is_regular in set(kinds):
        own = {i: unknowns for i, unknowns in enumerate(amplitudes) if kinds[i] == is_regular}
        cut = Cut(Ansatz(problem, is_regular), _NODE_DENSITY)
        faults = Survey(cut, _GRID_DENSITY).faults(list(own.values()))
        confined = Confined(cut, confinement, _GRID_DENSITY, is_reused=len(own) > 1)
        for (index, unknowns), broken in zip(own.items(), faults, strict=True):
            found[index] = _objection(cut.ansatz, unknowns, broken) or _strays(
                cut.ansatz, confined, unknowns
            )
    return [found[index] for index in range(len(amplitudes))]


def _strays(ansatz: Ansatz, confined: Confined, unknowns: np.ndarray) -> str:
    """Return where an amplitude passes its cutoff or leaves a band, or "" if it does neither."""
    if not (faults := confined.faults(unknowns)):
        return ""
    worst = min((fault for fault, _ in faults), key=lambda fault: fault.slack)
    return f"its wave of {_wave(ansatz, worst)} breaks a condition near s = {4 + worst.q**2:.6g}"


def _objection(ansatz: Ansatz, unknowns: np.ndarray, faults: Sequence[Fault]) -> str:
    if (ansatz.couplings(unknowns) < 0).any():
        return "one of its squared couplings is negative"
    if not faults:
        return ""
    worst = min(faults, key=lambda fault: fault.slack)
    if math.isnan(worst.slack):
        return "its partial waves are not finite"
    return f"it breaks unitarity near {_wave(ansatz, worst)} and s - 4 = {worst.q**2:.3g}"


def _wave(ansatz: Ansatz, fault: Fault) -> str:
    return wave_words(fault.spin, ansatz.theory.channels[fault.channel].isospin)
