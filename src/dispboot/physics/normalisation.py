"""The normalisations of the partial waves, (2.10), and of the Taylor coefficients, (3.1):

    M(s, t) = 16 pi sum_l (2l + 1) a_l(s) P_l(z),        M(4/3, 4/3) = 32 pi g0.

Each function takes `pi`, so that a caller can give it in high precision.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

# The dispersion relation integrates Im M / pi, in which the pi cancels.
WAVE_UNIT_OVER_PI = 16
COUPLING_UNIT_OVER_PI = 2 * WAVE_UNIT_OVER_PI


def wave_unit(pi: Any = math.pi) -> Any:
    return WAVE_UNIT_OVER_PI * pi


def wave_weights(spins: Iterable[int], pi: Any = math.pi) -> np.ndarray:
    """Return 16 pi (2l + 1) for each spin l, the factor of a_l P_l in M."""
    return np.array([wave_unit(pi) * (2 * l + 1) for l in spins])


def coupling_unit(pi: Any = math.pi) -> Any:
    """Return 32 pi, the factor between M and its Taylor coefficients."""
    return COUPLING_UNIT_OVER_PI * pi
