import pytest
from rig import started_rig


@pytest.fixture(scope="module")
def rig():
    with started_rig() as started:
        yield started
