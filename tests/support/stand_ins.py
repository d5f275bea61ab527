"""A discontinuity of the tests' own in the place of the basis."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from unittest.mock import patch

from sharing import afresh

from dispboot.methods.dispersive.ansatz import Family


@contextmanager
def angular_factors(factors: Callable) -> Iterator[None]:
    """Within it, the basis has the angular factors(family, excess, line, scales)."""
    with afresh(), patch.object(Family, "angular", lambda *place: partial(factors, *place)):
        yield
