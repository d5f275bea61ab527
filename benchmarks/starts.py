"""How soon a small question is answered, from the command line and from Python."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from campaigns import run
from timing import report, timed

IMPORTS = "import numpy, scipy.linalg, h5py, pandas, matplotlib.pyplot, snakemake.api"
SIZES = {"lmax": 4, "kmax": 4, "smax": 12, "ns": 16, "nlin": 16}
REPEATS = 5
# Each study has another ns, so that no call can use what an earlier one made.
CALLS = f"""
import time, warnings
warnings.simplefilter("ignore")
times = [time.perf_counter()]
import dispboot
for more in range({REPEATS + 1}):
    sizes = {SIZES}
    dispboot.solve({{"truncation": sizes | {{"ns": sizes["ns"] + more}}, "bounds": "max g0"}})
    times.append(time.perf_counter())
print([end - start for start, end in zip(times, times[1:])])
"""


def python(source):
    return subprocess.run([sys.executable, "-c", source], check=True, capture_output=True).stdout


def tiny_study():
    """The unit is the time of a Python that only imports the main libraries."""
    unit = timed(lambda: python(IMPORTS), REPEATS)[0]
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "config.yaml")
        study = {"truncation": SIZES, "bounds": ["max g0"]}
        config.write_text(yaml.safe_dump({"studies": {"tiny": study}}))
        wall = min(run(config, Path(folder, str(number)))[0] for number in range(REPEATS))
    report("`dispboot run` of a tiny study", f"{wall / unit:.1f} imports ({wall:.1f} s)")
    first, *further = json.loads(python(CALLS))
    for which, seconds in (("the first", first), ("a further", min(further))):
        report(f"{which} `dispboot.solve`", f"{seconds / unit:.2f} imports ({seconds:.2f} s)")
