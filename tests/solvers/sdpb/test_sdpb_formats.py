"""The writer, the script and the reader against SDPB 3's formats, on a program solved on paper.

The largest y for which [[1, y], [y, h]] and [3 - y] are positive semidefinite is sqrt(h). At h = 2
that is sqrt(2), with the slope 1 / sqrt(8) in h. The multipliers of the entries (11, 12, 22) are
(1 / sqrt(2), -1, 1 / sqrt(8)), and that of 3 - y is 0.
"""

import json
import re

import numpy as np
import pytest
import sdpb3_formats as formats
from mpmath import mp, nstr
from sdpb_programs import PLAIN, SLICE, programs

from dispboot.errors import StorageError
from dispboot.precision.fixed import Fixed
from dispboot.solvers.program import Status, Task
from dispboot.solvers.sdpb.program import ExactProgram
from dispboot.solvers.sdpb.reader import read_solution
from dispboot.solvers.sdpb.writer import SCRIPT, write_problems


@pytest.fixture
def posed(tmp_path):
    slabs = [[[[1.0, 0, 0], [0, 1, 0], [0, 0, 1]]], [[[3.0, -1, 0]]]]
    observables = {name: Fixed.from_floats(row) for name, row in zip("yh", np.eye(2), strict=True)}
    program = ExactProgram(84, observables, lambda: (Fixed.from_floats(np.array(s)) for s in slabs))
    write_problems(tmp_path, program, {"task": Task({"y": 1.0}, [({"h": 1.0}, 2.0)])})
    return tmp_path / "task"


def answered(folder, reason=formats.OPTIMAL):
    """Write the closed-form answer into `folder` in SDPB 3's layout, and return the folder.

    The x of the two matrices are joined as run.sh joins them. The 7 iterations, the 12 seconds and
    the tiny errors are made up.
    """
    with mp.workdps(230):
        root, *x = (nstr(v, 230) for v in (mp.sqrt(2), 1 / mp.sqrt(2), 1 / mp.sqrt(8)))
    values = [f'"{reason}"', root, root, "1.25e-31", "3.5e-213", "0", "12"]
    lines = (f"{name:16}= {value};\n" for name, value in zip(formats.FIELDS, values, strict=True))
    (folder / "out.txt").write_text("".join(lines))
    (folder / "y.txt").write_text(f"1 1\n{root}\n\n")
    (folder / "x.txt").write_text(f"3 1\n{x[0]}\n-1\n{x[1]}\n\n1 1\n6.1e-32\n\n")
    steps = (f'{{ "iteration":{step}, "mu": "1e-{step}" }}' for step in range(1, 8))
    (folder / "iterations.json").write_text("[\n" + ",\n".join(steps) + "\n]")
    return folder


def test_polynomials_go_by_row_column_unknown_and_power(posed):
    pmp = json.loads((posed / "pmp.json").read_text())
    square, line = (
        np.array(matrix["polynomials"], dtype=float).tolist()
        for matrix in pmp["PositiveMatrixWithPrefactorArray"]
    )
    assert square == [[[[1], [0]], [[0], [1]]], [[[0], [1]], [[2], [0]]]]
    assert line == [[[[3], [-1]]]]
    assert np.array([pmp["objective"], pmp["normalization"]], float).tolist() == [[0, 1], [1, 0]]


def test_a_real_program_has_only_known_keys_and_decimal_strings(tmp_path):
    write_problems(tmp_path, programs(PLAIN)[1], {"task": SLICE})
    pmp = json.loads((tmp_path / "task" / "pmp.json").read_text())
    assert set(pmp) == formats.PROGRAM_KEYS
    assert len(pmp["normalization"]) == len(pmp["objective"])
    numbers = [*pmp["objective"], *pmp["normalization"]]
    for matrix in pmp["PositiveMatrixWithPrefactorArray"]:
        assert set(matrix) == formats.MATRIX_KEYS
        entries = np.array(matrix["polynomials"], dtype=object)
        assert entries.shape[2:] == (len(pmp["objective"]), 1)
        assert (entries == entries.swapaxes(0, 1)).all()
        numbers += entries.ravel().tolist()
    assert all(re.fullmatch(r"-?\d+(e-\d+)?", number) for number in numbers)


def test_the_script_uses_options_that_exist():
    script = SCRIPT.read_text()
    of_sdpb_1 = {"sdpFile", "maxThreads"}
    used = set(re.findall(r"--(\w+)", script)) - of_sdpb_1
    assert used == formats.SDPB_OPTIONS | formats.PMP2SDP_OPTIONS
    assert f"'^{formats.BANNER}'" in script


def test_the_reader_finds_the_optimum_and_its_slope(posed):
    found = read_solution(posed, answered(posed))
    assert (found.status, found.iterations, found.seconds) == (Status.OPTIMAL, 7, 12)
    assert found.y == pytest.approx([2**0.5, 2])
    assert (found.primal_objective, found.dual_objective) == pytest.approx((2**0.5, 2**0.5))
    assert found.multipliers == pytest.approx((8**-0.5,))


@pytest.mark.parametrize("reason", formats.OTHER_REASONS)
def test_any_other_ending_is_no_bound(posed, reason):
    found = read_solution(posed, answered(posed, reason))
    assert (found.status, found.y) == (Status.STALLED, None)
    assert reason in found.reason


def test_an_answer_that_lacks_a_matrix_is_refused(posed):
    x = answered(posed) / "x.txt"
    x.write_text(x.read_text().partition("\n\n")[0])
    with pytest.raises(StorageError, match="another problem"):
        read_solution(posed, posed)
