"""Check that stored amplitudes are unitary, apart from the search that found them.

The check knows nothing of a search's samples or rows. It integrates each amplitude's own
discontinuity with other nodes, on a finer `Survey` that shares only its edges with the search's. It
is in floating point, with estimated errors, and so is no proof.
"""

import math
from collections.abc import Sequence

import numpy as np

from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.cut import Cut
from dispboot.methods.inner.survey import Fault, Survey

# The check has these many times the nodes and the grid's points of a search. Neither is near a
# simple fraction, so that the two have next to no points in common.
_NODE_DENSITY, _GRID_DENSITY = 1.43, 1.37


def objections(ansatz: Ansatz, amplitudes: Sequence[np.ndarray]) -> list[str]:
    """Return, for the unknowns of each amplitude, why it fails the check, or "" if it passes."""
    faults = Survey(Cut(ansatz, _NODE_DENSITY), _GRID_DENSITY).faults(amplitudes)
    return [_objection(ansatz, *pair) for pair in zip(amplitudes, faults, strict=True)]


def _objection(ansatz: Ansatz, unknowns: np.ndarray, faults: Sequence[Fault]) -> str:
    if (ansatz.parts(unknowns)[2] < 0).any():
        return "one of its squared couplings is negative"
    if not faults:
        return ""
    worst = min(faults, key=lambda fault: fault.slack)
    if math.isnan(worst.slack):
        return "its partial waves are not finite"
    return f"it breaks unitarity near spin {worst.spin:.4g} and s - 4 = {worst.q**2:.3g}"
