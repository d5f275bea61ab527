"""SDPB against the embedded solver, on the same programs and on one core.

python benchmarks/sdpb.py [--large]
"""

import os

from dispboot.physics.dispersion import TwiceSubtracted

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import resource
import shutil
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import timing

from dispboot.assembly.build import assemble
from dispboot.assembly.exact import exact_program
from dispboot.campaign.costs import default_precision
from dispboot.methods import method_of
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Program, Solution, Task
from dispboot.solvers.sdpb.reader import read_solution
from dispboot.solvers.sdpb.writer import write_problems
from dispboot.units import aligned

# (lmax, kmax, smax, ns, nlin), with max g0 and min g0 from a separately written program.
SMALL = (14, 10, 32, 40, 40), (2.6096523, -5.0942863)
LARGE = (16, 16, 16, 100, 100), (2.6739448, -7.0192020)
AGREEMENT = 1e-6
REPEATS = 5


def main(large: bool = False) -> None:
    if not shutil.which("sdpb"):
        print("no sdpb on PATH: `apt-get install sdpb`")
        return
    size, references = LARGE if large else SMALL
    problem = timing.problem(*size, relation=TwiceSubtracted("tied"))
    rows, precision = method_of(problem).rows(), default_precision(problem)
    assembly = assemble(rows)
    exact = exact_program(rows, assembly)
    print(f"{size} tied, {rows.size} unknowns, SDPB at {precision} bits; CPU seconds on one core")
    table = [["goal", "reference", "embedded", "SDPB", "embedded s", "SDPB s", "steps", "ratio"]]
    agree = True
    for (goal, sign), reference in zip((("max g0", 1), ("min g0", -1)), references, strict=True):
        task = Task({"g0": sign})
        own, own_seconds = time_embedded(assembly.program, task)
        with tempfile.TemporaryDirectory() as folder:
            write_problems(Path(folder), exact, {"task": task}, "xml")
            other, other_seconds = time_sdpb(Path(folder), precision)
        values = [sign * solution.primal_objective for solution in (own, other)]
        agree &= all(solution.status == "optimal" for solution in (own, other))
        agree &= all(abs(value / reference - 1) < AGREEMENT for value in values)
        times = [f"{own_seconds:.3f}", f"{other_seconds:.1f}", str(other.iterations)]
        shown = [f"{value:.7f}" for value in (reference, *values)]
        table.append([goal, *shown, *times, f"{other_seconds / own_seconds:.0f}"])
    print(aligned(table))
    if not agree:
        raise SystemExit("a solver missed the reference value")


def time_embedded(program: Program, task: Task) -> tuple[Solution, float]:
    """The mean of several solves."""
    started = time.process_time()
    for _ in range(REPEATS):
        solution = solve(replace(program), task)  # without the last one's low-rank form
    return solution, (time.process_time() - started) / REPEATS


def time_sdpb(folder: Path, precision: int) -> tuple[Solution, float]:
    """With the reading of its input, but not the writing."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    started = spent()
    places = [folder / "run.sh", folder / "answers", folder / "state"]
    limits = [str(precision), "500", "3600"]
    subprocess.run(["sh", *places, "1", "mpirun", *limits], check=True, stdout=subprocess.DEVNULL)
    return read_solution(folder / "task", folder / "answers" / "task"), spent() - started


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help=f"use {LARGE[0]}")
    main(parser.parse_args().large)
