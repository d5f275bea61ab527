"""A small problem as SDPB gets it."""

from fractions import Fraction
from functools import cache

from cluster_support import TINY
from problems import rows_of
from stored_solutions import small

from dispboot.assembly import build
from dispboot.assembly.exact import exact_program
from dispboot.solvers.program import Task
from dispboot.solvers.sdpb.program import ExactProgram

PLAIN = small(**TINY | {"smax": Fraction(12)})
SLICE = Task({"g2": 1.0}, [({"g0": 1.0}, 0.5)])


@cache
def programs(problem) -> tuple[build.Assembly, ExactProgram]:
    rows = rows_of(problem)
    assembly = build.assemble(rows)
    return assembly, exact_program(rows, assembly)
