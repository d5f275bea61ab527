"""The figures of a study, drawn from its tables and its amplitudes.

`studies` draws from the tables, with `boundary` for an allowed region and `trends` for a bound
against a size or a mass. `analyses` draws from the amplitudes, with `amplitudes`, `measured` and
`trajectories`. A *panel* is one set of axes in a figure.

No number may look more certain than it is. A number is *flagged* if the audit raised a flag on it
(docs/audit.md), and *sound* otherwise. The modules `flagged` and `outer` hold the styles that tell
a flagged number from a sound one, and an outer bound from an estimate.
"""

import os
import sys
from contextlib import suppress

# Matplotlib does not load if MPLBACKEND names a backend that is not installed, as it can in a
# command that a notebook started. Our figures need no backend, so Matplotlib is loaded without the
# variable, and the user's backend is set afterwards if it is valid.
if os.environ.get("MPLBACKEND") and "matplotlib" not in sys.modules:
    _backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
