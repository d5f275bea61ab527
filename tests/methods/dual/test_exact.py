"""The program that SDPB gets for an outer bound, without running SDPB."""

from dataclasses import replace

import numpy as np
import pytest
from functionals import SCALAR, found

from dispboot.methods.dual.evaluation import evaluate
from dispboot.methods.dual.exact import answered, posed
from dispboot.solvers.program import Solution, Status


def least_eigenvalue(program, y):
    """Of all its matrices, each with a unit diagonal."""
    least = np.inf
    for slab in program.slabs():
        entries = slab.to_floats() @ np.append(1, y)
        if not (entries[:, ::2] > 0).all():
            return -np.inf
        if entries.shape[1] == 3:
            first, mixed, second = entries.T
            least = min(least, (1 - np.abs(mixed) / np.sqrt(first * second)).min())
    return least


def test_the_searchs_functional_is_inside_the_program_and_comes_back_whole():
    functional = found("g_b", 1, (SCALAR,))
    program, _ = posed(functional)
    own = functional.sample["y"]
    y = np.pad(own, (0, program.observables["gain"].shape[0] - len(own)), constant_values=1)
    assert least_eigenvalue(program, y) > 0 > least_eigenvalue(program, 0.9 * y)

    emptied = replace(functional, coefficients={})
    back = evaluate(answered(emptied, Solution(Status.OPTIMAL, y=y)))
    assert back.limit == pytest.approx(evaluate(functional).limit, rel=1e-8)
