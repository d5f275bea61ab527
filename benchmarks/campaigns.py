"""Whole runs: what is not numerics, and how the cost grows."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml
from timing import dgemm_seconds, report, timed

from dispboot.campaign.workflow import bundle
from dispboot.report.page import benchmarks

OUTER = ("outer_bound", "outer_sweep", "evaluation")
NUMERICS = ("table", "program", "bound", "sweep", "audit", *OUTER)
DEFAULT = bundle() / "config" / "config.yaml"


def run(config, out, *further):
    """The wall time, the processor time, and the benchmarks of the jobs that do numerics."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "dispboot", "run", config, "--out", out, *further]
    wall = timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    jobs = [
        job for stage, own in benchmarks(out / "logs").items() if stage in NUMERICS for job in own
    ]
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, jobs


def default_run():
    with tempfile.TemporaryDirectory() as folder:
        out, alone = Path(folder), yaml.safe_load(DEFAULT.read_text())
        unit, (wall, processor, jobs) = beside_a_product(
            lambda: run(DEFAULT, out / "both", "--cores", "2")
        )
        report("default run", f"{wall / unit:.0f} products ({wall:.0f} s)")
        numerics = sum(job["s"] for job in jobs)
        figure = f"{1 - numerics / processor:.0%} of {processor:.0f} processor-seconds"
        report("  Snakemake, tables and figures", figure)
        for key, left_out in (("inner", "inner bounds"), ("dual", "either bound")):
            del alone["studies"]["almond"][key]
            (out / "alone.yaml").write_text(yaml.safe_dump(alone))
            ratio = wall / run(out / "alone.yaml", out / key, "--cores", "2")[0]
            report(f"  against a run without {left_out}", f"{ratio:.1f} times")


def quick_tests():
    """`make test`, on two cores."""
    command, variables = ["make", "test"], os.environ | {"PYTEST_XDIST_AUTO_NUM_WORKERS": "2"}
    options = {"cwd": Path(__file__).parents[1], "env": variables, "capture_output": True}
    unit, (wall, _) = beside_a_product(
        lambda: timed(lambda: subprocess.run(command, check=True, **options))
    )
    report("the quick tests", f"{wall / unit:.0f} products ({wall:.0f} s)")


def beside_a_product(work):
    """The mean time of a product on two cores before and after the work, and its result."""
    before, result = dgemm_seconds(2), work()
    return (before + dgemm_seconds(2)) / 2, result


def tips(lmax):
    """Both tips at the paper's sizes, from nothing and on two cores."""
    sizes = {"lmax": lmax, "kmax": 42, "smax": 72, "ns": 500, "nlin": 1500}
    study = {"truncation": sizes, "dispersion": {"grid": "power"}, "bounds": ["max g0", "min g0"]}
    with tempfile.TemporaryDirectory() as folder:
        config, out = Path(folder, "config.yaml"), Path(folder, "out")
        config.write_text(yaml.safe_dump({"studies": {"tips": study}}))
        unit, (wall, processor, jobs) = beside_a_product(lambda: run(config, out, "--cores", "2"))
        stages = {s: max(job["s"] for job in own) for s, own in benchmarks(out / "logs").items()}
        values = ", ".join(f"{v:.7f}" for v in pd.read_csv(out / "tips" / "bounds.csv")["value"])
    report(f"both tips at lmax {lmax}", f"{wall / unit:.0f} products ({wall:.0f} s; {values})")
    report("  longest jobs", ", ".join(f"{s} {stages[s]:.0f} s" for s in NUMERICS if s in stages))
    memory = max(job["max_rss"] for job in jobs) / 1024
    report("  processor time and peak memory", f"{processor / 60:.1f} min, {memory:.2f} GiB")


def growth():
    """A sweep's ns, nlin and angles, each times ten. The first two are swept at 8 angles."""
    sizes, angles = {"lmax": 24, "kmax": 28, "smax": 48, "ns": 200, "nlin": 500}, 48
    few = numerics_of_sweep(sizes, 8)
    pairs = {
        key: (few, numerics_of_sweep(sizes | {key: 10 * sizes[key]}, 8)) for key in ("ns", "nlin")
    }
    pairs["angles"] = numerics_of_sweep(sizes, angles), numerics_of_sweep(sizes, 10 * angles)
    for key, (base, grown) in pairs.items():
        time, memory, steps = (after / before for before, after in zip(base, grown, strict=True))
        figure = f"{time:.1f} times the time ({steps:.1f} the steps), {memory:.1f} the memory"
        report(f"ten times the {key}", figure)


def numerics_of_sweep(sizes, angles):
    """The jobs' time, peak memory and solver steps."""
    study = {"truncation": sizes, "dispersion": {"grid": "power"}, "boundary": {"angles": angles}}
    with tempfile.TemporaryDirectory() as folder:
        config, out = Path(folder, "config.yaml"), Path(folder, "out")
        config.write_text(yaml.safe_dump({"studies": {"grown": study}}))
        jobs = run(config, out)[2]
        points = pd.read_csv(out / "grown" / "boundary.csv")
    assert set(points["status"]) == {"optimal"}
    seconds = sum(job["s"] for job in jobs)
    return seconds, max(job["max_rss"] for job in jobs), points["iterations"].sum()
