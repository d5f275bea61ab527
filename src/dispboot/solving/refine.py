"""Solve, add the energies where the amplitude breaks unitarity most, and solve again.

See "Refinement" in docs/audit.md.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from dispboot.assembly.build import Assembly
from dispboot.assembly.extend import extended
from dispboot.methods import primal_of, stored_problem
from dispboot.physics.questions import Question
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Status
from dispboot.solving import unitarity
from dispboot.solving.questions import task_of
from dispboot.solving.record import Record, record_of
from dispboot.solving.slices import explained

# Unitarity is checked at the points that cut each interval of a grid into this many parts. More
# would find narrower violations, and make each round slower.
_PARTS = 4


def solve_refined(
    assembly: Assembly,
    label: str,
    question: Question,
    tolerance: float,
    rounds: int,
    log: Callable[[str], None] | None = None,
) -> Record:
    """Return the record of a solve, after at most `rounds` rounds of refinement.

    It is optimal only if |S_l| <= 1 + tolerance, and linear unitarity holds as closely, at the
    quarters of every interval of both grids. Both sides of each pole of the collocation are checked
    too, since the quarters could miss them. If the rounds run out first, the solve has stalled.
    """
    method = primal_of(stored_problem(assembly.source))
    rows = method.rows(assembly.bits)
    grid, linear = [*rows.grid(), *assembly.added_energies], rows.linear_grid()
    poles, task = method.beside_poles(), task_of(question)
    for done in range(rounds + 1):
        solution = explained(assembly, question, solve(assembly.program, task, log=log))
        record = record_of(assembly, label, "embedded", question, solution)
        if record.extremum is None:
            return record
        unknowns = record.extremum.unknowns[:, None]
        inner = sorted({*unitarity.between(rows, grid, _PARTS), *poles})
        outer = unitarity.above(rows, linear, _PARTS)
        full = unitarity.disc_forms(rows, inner, unknowns).violation().physical[:, 0]
        tail = unitarity.bounded_forms(rows, outer, unknowns).violation().physical[:, 0]
        worst = max(full.max(), tail.max(initial=0))
        added = len(assembly.added_energies) + len(assembly.added_linear)
        note = f"unitarity holds to {worst:.1e} with {added} more energies"
        if log:
            log(note)
        if worst <= tolerance:
            return replace(record, solution=replace(record.solution, reason=note))
        if done < rounds:
            more, more_linear = _peaks(inner, full, tolerance), _peaks(outer, tail, tolerance)
            assembly = extended(assembly, rows, more, more_linear)
            grid, linear = grid + more, linear + more_linear
    reason = f"after {rounds} rounds of refinement, {note}"
    stalled = replace(record.solution, status=Status.STALLED, reason=reason)
    return replace(record, solution=stalled, values={}, extremum=None)


def _peaks(energies: Sequence[Fraction], excess: np.ndarray, tolerance: float) -> list[Fraction]:
    """Return the energies at which the violation `excess` has a local maximum worth removing.

    That includes maxima down to half the tolerance, which the next solve could push over it.
    """
    padded = np.pad(excess, 1)
    peaks = (excess > tolerance / 2) & (excess >= padded[:-2]) & (excess >= padded[2:])
    return [energies[index] for index in np.flatnonzero(peaks).tolist()]
