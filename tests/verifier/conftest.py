import mpmath
import pytest
from flint import ctx


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(320), mpmath.workdps(120):
        yield
