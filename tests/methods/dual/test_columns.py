"""The unknowns of a search, which are whitened line by line from a few of the energies."""

import numpy as np
import pytest

from dispboot.errors import PrecisionError
from dispboot.methods.dual import columns
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.limits import bits_of
from dispboot.methods.dual.lines import lines_of
from dispboot.methods.dual.observables import lines_for, sum_rule
from dispboot.methods.dual.panels import Panels
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rows import RuleRows
from dispboot.methods.dual.rules import null_rule
from dispboot.physics.observables import G0, G3
from dispboot.precision.fixed import concatenate

PROBLEM, TAYLOR = DualProblem(nt=5, nmax=8), (G0, G3)
LINES = lines_for(PROBLEM, TAYLOR)


@pytest.mark.parametrize("stride", [4, 100], ids=["a few nodes do", "too few nodes"])
def test_the_rules_own_rows_become_orthonormal(monkeypatch, stride):
    monkeypatch.setattr(columns, "_STRIDE", stride)
    found = columns.columns_of(LINES, PROBLEM.nmax, TAYLOR, PROBLEM.theory, bits_of(PROBLEM))
    rules = [null_rule(LINES, n) for n in found.names] + [sum_rule(o, LINES) for o in TAYLOR]
    panels = Panels.first(Energies(LINES), PROBLEM.nmax)
    rows = RuleRows(panels.energies, rules, found.bits)
    plainly = found.whitening.floats(concatenate(rows.exact(rows.kernels(panels), 1)))
    assert np.abs(plainly.T @ plainly - np.eye(len(rules))).max() < 1e-9
    assert np.abs(rows.whitened(panels, found.whitening) - plainly).max() < 1e-13


def test_too_few_bits_are_refused_with_a_number_that_does():
    with pytest.raises(PrecisionError, match="42 bits are too few") as refusal:
        columns.columns_of(LINES, PROBLEM.nmax, TAYLOR, PROBLEM.theory, 42)
    assert columns.columns_of(
        LINES, PROBLEM.nmax, TAYLOR, PROBLEM.theory, refusal.value.enough_bits
    ).names


@pytest.mark.slow
def test_panels_are_not_split_for_weights_that_are_all_rounding():
    problem = DualProblem(nt=17, nmax=18)
    lines = lines_of(problem)
    found = columns.columns_of(lines, problem.nmax, (G0,), problem.theory, bits_of(problem))
    assert len(found.panels.cells) < 1.25 * len(Panels.first(Energies(lines), problem.nmax).cells)
