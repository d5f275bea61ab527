"""The warm process of `dispboot.solve`, which forks a Snakemake for each call.

It imports all that a run and its jobs need, so that no call but the first waits for an import.
"""

import os
from functools import cache
from importlib import import_module

from dispboot import limits
from dispboot.cluster import warm
from dispboot.threads import ONE_THREAD
from dispboot_snakemake import environment
from dispboot_snakemake.contract import require_snakemake
from dispboot_snakemake.warm_jobs import import_for

# Snakemake and the workflow import these while they start.
_LATE = (
    *("nbformat", "smart_open", "snakemake.benchmark", "snakemake.script"),
    *("dispboot.campaign.superseded", "dispboot_snakemake.engine", "dispboot_snakemake.images"),
)
# The scripts that draw import these. Matplotlib then settles on its folders of caches.
_DRAWING = "dispboot.figures"
_BACKENDS = ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf")


@cache
def _import_everything() -> None:
    os.environ.update(ONE_THREAD)
    environment.ignore_matplotlibrc()
    require_snakemake()
    import_module("snakemake.cli").get_argument_parser()  # This loads Snakemake's plugins.
    for name in _LATE:
        import_module(name)
    # If the home folder is closed, each run gives Matplotlib a folder among its own results.
    may_draw = not limits.closed_caches()
    bundle = import_module("dispboot.campaign.workflow").bundle()
    for script in (bundle / "workflow" / "scripts").glob("*.py"):
        if may_draw or _DRAWING not in script.read_text("utf-8"):
            import_for(script)
    for name in _BACKENDS if may_draw else ():
        import_module(name)


if __name__ == "__main__":
    warm.serve(warm.inherited_socket(), lambda command: _import_everything())
