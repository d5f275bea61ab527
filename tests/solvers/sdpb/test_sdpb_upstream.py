"""What the other tests take for SDPB 3.1.0's formats, against its schema, source and samples.

SDPB_REPOSITORY names a clone of github.com/davidsd/sdpb.
"""

import json
import os
import re
import subprocess

import jsonschema
import numpy as np
import pytest
import sdpb3_formats as formats
from sdpb_programs import PLAIN, SLICE, programs

from dispboot.solvers.program import Status
from dispboot.solvers.sdpb.reader import read_answer
from dispboot.solvers.sdpb.writer import write_problems

REPOSITORY = os.environ.get("SDPB_REPOSITORY", "")
SAMPLES = "test/data/end-to-end_tests"

pytestmark = pytest.mark.skipif(not REPOSITORY, reason="SDPB_REPOSITORY names no clone of SDPB")


def upstream(path: str) -> str:
    return subprocess.check_output(["git", "-C", REPOSITORY, "show", f"3.1.0:{path}"], text=True)


@pytest.fixture(scope="module")
def pmp(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pmp")
    write_problems(folder, programs(PLAIN)[1], {"task": SLICE})
    return json.loads((folder / "task" / "pmp.json").read_text())


def test_pmp_follows_the_schema(pmp):
    text = upstream("docs/json_schema/pmp_schema.json")
    # The published schema leaves two of its objects unclosed.
    if text.count("{") > text.count("}"):
        text = re.sub(r',(\s*"bilinearBasis_[01]")', r"},\1", text)
    schema = json.loads(text)
    jsonschema.validate(pmp, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(pmp | {"PositiveMatrixWithPrefactorArray": [{}]}, schema)


def test_the_parser_takes_our_keys():
    def keys(file: str) -> set[str]:
        return set(re.findall(r'key == "(\w+)"', upstream(f"src/pmp_read/read_json/{file}")))

    assert keys("Json_PMP_Parser.cxx") >= formats.PROGRAM_KEYS
    assert keys("Json_Positive_Matrix_With_Prefactor_Parser.hxx") >= formats.MATRIX_KEYS


def test_our_options_exist():
    def words(*files: str) -> set[str]:
        return set(re.findall(r'"([\w ]+)[,"]', "".join(upstream(f"src/{f}.cxx") for f in files)))

    solver = words("sdp_solve/Solver_Parameters/Solver_Parameters", "sdpb/SDPB_Parameters")
    assert solver >= formats.SDPB_OPTIONS | {formats.BANNER}
    assert words("pmp2sdp/Pmp2sdp_Parameters/Pmp2sdp_Parameters") >= formats.PMP2SDP_OPTIONS


def test_we_know_every_ending_and_field():
    reasons = re.findall(r'<< "(.+)"', upstream("src/sdp_solve/SDP_Solver_Terminate_Reason.cxx"))
    assert set(reasons) == {formats.OPTIMAL, *formats.OTHER_REASONS}
    sample = upstream(f"{SAMPLES}/1d/output/out/out.txt")
    assert re.findall(r"^(.+?) *= ", sample, re.MULTILINE) == formats.FIELDS


@pytest.mark.parametrize(("sample", "blocks"), [("1d", 1), ("1d-constraints", 2)])
def test_the_reader_takes_the_sample_outputs(tmp_path, sample, blocks):
    def output(path: str) -> str:
        return upstream(f"{SAMPLES}/{sample}/output/{path}")

    for name in ("out.txt", "y.txt", "iterations.json"):
        (tmp_path / name).write_text(output(f"out/{name}"))
    (tmp_path / "x.txt").write_text("".join(output(f"out/x_{i}.txt") for i in range(blocks)))
    found = read_answer(tmp_path)
    assert found.solution.status == Status.OPTIMAL
    # The count is that of SDPB's published samples; 100 is only a round number below it.
    assert found.solution.iterations > 100

    # The multipliers rest on this meaning of x.
    goal = json.loads(output("sdp/objectives.json"))
    data = [json.loads(output(f"sdp/block_data_{i}.json")) for i in range(blocks)]
    constant, b = float(goal["constant"]), np.array(goal["b"], dtype=float)
    c = np.concatenate([np.array(block["c"], dtype=float) for block in data])
    assert constant + b @ found.y == pytest.approx(found.solution.primal_objective)
    assert constant + c @ found.x == pytest.approx(found.solution.dual_objective)
