"""M = 16 pi sum (2l + 1) a_l P_l, (2.10). Give `pi` at the precision that is wanted."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

# The dispersion relation integrates Im M / pi, in which the pi cancels.
WAVE_UNIT_OVER_PI = 16


def wave_unit(pi: Any = math.pi) -> Any:
    return WAVE_UNIT_OVER_PI * pi


def wave_weights(spins: Iterable[int], pi: Any = math.pi) -> np.ndarray:
    """What multiplies a_l P_l in M."""
    return np.array([wave_unit(pi) * (2 * l + 1) for l in spins])


def coupling_unit(pi: Any = math.pi) -> Any:
    """M at the symmetric point is this times g0, (3.1)."""
    return 2 * wave_unit(pi)
