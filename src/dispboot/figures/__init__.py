"""The figures of a study, drawn from its tables and its amplitudes."""

import os
import sys
from contextlib import suppress

# Matplotlib does not load if MPLBACKEND names one that is not installed, as it can in a command
# that a notebook started. Our figures need no backend, so the user's is set only if it is there.
if os.environ.get("MPLBACKEND") and "matplotlib" not in sys.modules:
    _backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
