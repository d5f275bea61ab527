import os
import signal
from pathlib import Path

import pytest
from sharing import sharing_in

# Tests run side by side, and their matrices are too small to gain from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
STARTUP = str(Path(__file__).parent / "support" / "startup")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [STARTUP, os.environ.get("PYTHONPATH")]))
# A shell starts a background job with Ctrl-C ignored, and some tests send it to their children.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def shared_integrals(tmp_path_factory):
    """Each worker of pytest-xdist has its own scratch folder inside that of the session."""
    own = tmp_path_factory.getbasetemp()
    with sharing_in((own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "shared"):
        yield


def pytest_collection_modifyitems(items):
    """Whole runs are the slowest, so they start first and the quick tests even out the end."""
    items.sort(key=lambda item: item.path.parent.name not in ("workflow", "tests", "audit"))
