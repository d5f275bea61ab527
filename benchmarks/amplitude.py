"""Time 10,000 values of M(s, t) from a stored solution, opening the file included.

Without a path, min g0 is first solved at lmax = 42, which takes up to a minute.
"""

import argparse
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import numpy as np

from dispboot import open_solution
from dispboot.assembly.build import assemble
from dispboot.methods import method_of
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.observables import G0
from dispboot.physics.questions import Question
from dispboot.solvers.embedded import solve
from dispboot.solving.questions import task_of
from dispboot.solving.record import record_of, write_record

VALUES = 10_000
PROBLEM = DispersiveProblem(lmax=42, kmax=20, smax=Fraction(32), ns=140, nlin=300)


def store_solution(path: Path) -> Path:
    assembly, question = assemble(method_of(PROBLEM).rows()), Question({G0: -1.0})
    solution = solve(assembly.program, task_of(question))
    write_record(path, record_of(assembly, "min g0", "embedded", question, solution))
    return path


def measure(path: Path) -> None:
    amplitude, random = open_solution(path), np.random.default_rng(0)
    print(amplitude)
    moduli = random.uniform(4.1, min(amplitude.s_max, 72), VALUES)
    complex_s = moduli * np.exp(1j * random.uniform(0, np.pi, VALUES))
    window = amplitude.t_range[1]
    every_t = random.uniform(-window, window, VALUES)
    cases = {
        "complex s, one t": (complex_s, window / 4),
        "complex s, all t differ": (complex_s, every_t),
        "on the cut, all t differ": (moduli, every_t),
    }
    for name, (s, t) in cases.items():
        started = time.perf_counter()
        open_solution(path)(s, t)
        print(f"{name:26} {time.perf_counter() - started:6.2f} s for {VALUES} values")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solution", nargs="?", type=Path, help="a solution file")
    path = parser.parse_args().solution
    with tempfile.TemporaryDirectory() as folder:
        measure(path or store_solution(Path(folder) / "min_g0.h5"))


if __name__ == "__main__":
    main()
