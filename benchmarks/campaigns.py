"""Whole runs: what is not numerics, what a sweep saves, and how the cost grows."""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from timing import report, timed

from dispboot.analysis.record import read_record
from dispboot.assembly.store import read_program
from dispboot.campaign.workflow import bundle
from dispboot.solvers.embedded import solve

NUMERICS = ("table", "program", "bound", "sweep", "audit")
SMALL = {"lmax": 16, "kmax": 20, "smax": 32, "ns": 140, "nlin": 300}


def run(config, out):
    """The wall time, the processor time, and each job's usage."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "dispboot", "run", config, "--out", out]
    wall = timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    jobs = [json.loads(path.read_text()) for path in out.glob("logs/**/*.usage.json")]
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, jobs


def default_run():
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder)
        wall, processor, jobs = run(bundle() / "config" / "config.yaml", out)
        numerics = sum(
            j["cpu_seconds"] - j["import_seconds"] for j in jobs if j["stage"] in NUMERICS
        )
        figure = f"{1 - numerics / processor:.0%} of {processor:.0f} s ({wall:.0f} s on the clock)"
        report("default run: Snakemake, imports, tables and figures", figure, "under a third")

        program = read_program(next(out.glob("programs/*.h5"))).program
        points = [read_record(path) for path in sorted(out.glob("*/solutions/boundary/*/*.h5"))][
            ::4
        ]
        scratch = sum(solve(program, point.task).seconds for point in points)
        swept = sum(point.solution.seconds for point in points)
        report(
            "its boundary against solves from scratch", f"{scratch / swept:.2f} times", "2 times"
        )


def growth():
    """Each of ns, nlin and angles times ten, from the smallest truncation that draws the region."""
    totals = {}
    for grown in ("nothing", "ns", "nlin", "angles"):
        sizes = {key: value * (10 if key == grown else 1) for key, value in SMALL.items()}
        study = {"truncation": sizes, "boundary": {"angles": 120 if grown == "angles" else 12}}
        with tempfile.TemporaryDirectory() as folder:
            config = Path(folder, "config.yaml")
            config.write_text(yaml.safe_dump({"studies": {"grown": study}}))
            jobs = [j for j in run(config, Path(folder, "out"))[2] if j["stage"] in NUMERICS]
        seconds = sum(job["cpu_seconds"] - job["import_seconds"] for job in jobs)
        totals[grown] = seconds, max(job["memory"] for job in jobs)
    base = totals.pop("nothing")
    for grown, (seconds, memory) in totals.items():
        figure = f"{seconds / base[0]:.1f} times the time, {memory / base[1]:.1f} the memory"
        report(f"ten times the {grown}", figure, "at most 10 times")
