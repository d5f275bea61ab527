"""A discontinuity of the tests' own in the place of the basis."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

from dispboot.methods.dispersive.ansatz import Family
from dispboot.methods.dispersive.tables import calibration, transform


@contextmanager
def angular_factors(factors: Callable) -> Iterator[None]:
    """Within it, the basis has the angular factors(family, excess, line, scales)."""
    _forget_the_basis()
    try:
        with patch.object(Family, "angular", lambda *place: partial(factors, *place)):
            yield
    finally:
        _forget_the_basis()


def _forget_the_basis() -> None:
    """Problems with the same families share their samples, and their numbers of nodes."""
    transform._rule.cache_clear()
    calibration._correct_bits.cache_clear()
