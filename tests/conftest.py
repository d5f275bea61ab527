import os
import signal
import tempfile
from pathlib import Path

import pytest
from sharing import sharing_in

# Tests run side by side, and their matrices are too small to gain from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
STARTUP = str(Path(__file__).parent / "support" / "startup")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [STARTUP, os.environ.get("PYTHONPATH")]))
# A shell starts a background job with Ctrl-C ignored, and some tests send it to their children.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_configure(config):
    """Make the folder of what the tests share. It grows to 400 MB, so it ends with the session."""
    if not hasattr(config, "workerinput"):  # The workers of pytest-xdist inherit the variable.
        folder = tempfile.TemporaryDirectory(prefix="dispboot-tests-")
        config.add_cleanup(folder.cleanup)
        os.environ["TESTS_SHARED"] = folder.name


@pytest.fixture(scope="session", autouse=True)
def shared_integrals():
    with sharing_in(Path(os.environ["TESTS_SHARED"])):
        yield


def pytest_collection_modifyitems(items):
    """Whole runs are the slowest, so they start first and the quick tests even out the end."""
    items.sort(key=lambda item: item.path.parent.name not in ("workflow", "tests", "audit"))
