"""What SDPB's jobs take. The constants are fitted to SDPB 1.0 on one core, at small sizes."""

import math
from dataclasses import replace

from dispboot.assembly.rho import rho_bits
from dispboot.campaign import costs
from dispboot.campaign.costs import Cost, Size
from dispboot.model import budget
from dispboot.model.problem import Problem

_LEAST_PRECISION = 192
# Of one iteration at the least precision: a multiply-add, and all else per entry of the program.
_PRODUCT_SECONDS, _ENTRY_SECONDS = 40e-9, 1.2e-6
_WRITE_SECONDS = 3e-6
# SDPB 1.0 holds the whole of its XML in memory.
_XML_ENTRY_BYTES = 480


def default_precision(problem: Problem) -> int:
    """Enough for every digit of the table, in GMP's whole words."""
    return max(_LEAST_PRECISION, 64 * math.ceil((_table_bits(problem) + 32) / 64))


def write_cost(problem: Problem, solves: int) -> Cost:
    assembling, entries = costs.program_cost(problem), _entries(problem)
    seconds = 3 * assembling.seconds + solves * entries * _WRITE_SECONDS
    slab_bytes = 3000 * Size.of(problem).unknowns * (400 + _table_bits(problem))
    disk = solves * entries * (0.4 * _table_bits(problem) + 12)
    return Cost(seconds, assembling.memory + slab_bytes, disk)


def solve_cost(problem: Problem, solves: int = 1, precision: int | None = None) -> Cost:
    size, entries = Size.of(problem), _entries(problem)
    precision = precision or default_precision(problem)
    step = entries * (size.unknowns / 2 * _PRODUCT_SECONDS + _ENTRY_SECONDS)
    steps = 35 + 2.5 * size.waves
    seconds = solves * steps * step * (precision / _LEAST_PRECISION) ** 1.5
    memory = entries * (_XML_ENTRY_BYTES + 3 * (precision / 8 + 48))
    return Cost(0.2 + seconds, 100e6 + memory, entries * (precision / 8 + 60))


def collect_cost(problem: Problem, solves: int) -> Cost:
    return replace(costs.solve_cost(problem, solves), seconds=1 + solves / 10)


def _entries(problem: Problem) -> int:
    """Numbers in the program: three forms for each disc, and two for each bounded form."""
    size = Size.of(problem)
    return size.waves * (3 * size.energies + 2 * size.linear) * size.unknowns


def _table_bits(problem: Problem) -> int:
    return rho_bits(problem) if problem.method == "rho" else budget.table_bits(problem)
