"""What an ansatz gives to an exported file, and how its unknowns are written."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from dispboot.precision.fixed import LIMB_BITS, Fixed

# The unknowns can be huge, and cancel in sums whose other factors are of order 1. So each keeps
# this many decimal places: those of a double, and a margin for the length of the sums and for the
# factors that grow at the threshold.
_PLACES = 25
# The sums are worked out with this many further digits, for the rounding of their recurrences.
_GUARD_DIGITS = 10


@dataclass(frozen=True)
class Formula:
    """A solution's M less its scalar poles, as a template and the numbers that fill it."""

    template: str  # the stem of its file in templates/, which has one for each language
    numbers: dict[str, Any]
    summary: str  # It says in a sentence or two what the amplitude is.


def decimals(unknowns: Fixed) -> np.ndarray:
    """Return the unknowns as an array of `Decimal`, with enough places for their sums."""
    unit = Fraction(2) ** (LIMB_BITS * unknowns.low) * 10**_PLACES
    whole = (round(int(n) * unit) for n in unknowns.to_integers())
    return np.array([Decimal(f"{n}e-{_PLACES}") for n in whole], dtype=object)


def working_digits(unknowns: Fixed) -> int:
    """Return the significant digits with which sums of these unknowns must be worked out."""
    return math.ceil(max(0, unknowns.magnitude()) * math.log10(2)) + _PLACES + _GUARD_DIGITS
