"""The example of docs/architecture.md, added to every process of a run and nowhere else."""

import math
import os
import re

import pytest
from commands import DISPBOOT, ROOT, rows, run, stamps, write_config

from dispboot import DispbootError, open_solution

pytestmark = pytest.mark.runs

(EXAMPLE,) = re.findall(
    r"(?s)```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8")
)
SIZES = (
    "truncation: {lmax: 8, kmax: 8, smax: 12, ns: 40, nlin: 40}, dispersion: {subtraction: tied}"
)
RHO = "method: rho, truncation: {nmax: 8, lmax: 10, ns: 60}"
READ = "import dispboot, sys; print(dispboot.open_solution(sys.argv[1])(2, 0).real)"


def with_code(folder, code):
    (folder / "site").mkdir(exist_ok=True)
    (folder / "site" / "sitecustomize.py").write_text(code, encoding="utf-8")
    return {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder / "site")}}


def test_one_class_and_two_functions_serve_all_three_methods(tmp_path):
    options, results = with_code(tmp_path, EXAMPLE), tmp_path / "results"
    write_config(tmp_path / "c.yaml", {"a": f"{SIZES}, bounds: max g0"})
    run(*DISPBOOT, "run", "c.yaml", "results/a/solutions/max_g0.h5", cwd=tmp_path)
    programs = stamps(results / "programs")

    outer = "dual: {nt: 4, nmax: 8}, certify: true"
    studies = {"a": f"{SIZES}, bounds: max forward, {outer}"}
    studies["rho"] = f"{RHO}, fix: {{forward - g0: 0.01}}, bounds: max Forward"
    write_config(tmp_path / "c.yaml", studies)
    run(*DISPBOOT, "run", "c.yaml", "bounds", **options)
    assert programs.items() <= stamps(results / "programs").items()
    (estimate,), (held,) = (rows(results / name / "bounds.csv") for name in studies)
    assert estimate["audit"] == held["audit"] == "ok"
    assert float(held["value"]) - float(held["g0"]) == pytest.approx(0.01, abs=1e-7)
    assert float(held["value"]) < float(estimate["value"]) < float(estimate["dual"])
    assert 0 < float(estimate["dual_gap"]) < 0.1
    assert estimate["rigour"] == "checked" and "not certified" in estimate["reason"]

    # The amplitude is evaluated by code that knows nothing of the rows.
    for name, row in zip(studies, (estimate, held), strict=True):
        value = run(DISPBOOT[0], "-c", READ, results / name / row["solution"], **options).stdout
        assert float(value) / (32 * math.pi) == pytest.approx(float(row["value"]), rel=1e-7)
    with pytest.raises(DispbootError, match="has no observable 'forward'"):
        open_solution(results / "a" / estimate["solution"])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("dual: true", "bounds: method dual does not serve forward"),
        ("particles: {b: {mass2: 2, spin: 2}}", "bounds: forward lies on a pole"),
    ],
)
def test_it_is_refused_where_it_has_no_function_or_no_value(tmp_path, keys, cause):
    options = with_code(tmp_path, EXAMPLE.partition("@sum_rule.register")[0])
    write_config(tmp_path / "c.yaml", {"a": f"{SIZES}, bounds: max forward, {keys}"})
    assert cause in run(*DISPBOOT, "run", "c.yaml", code=2, **options).stderr
    assert not (tmp_path / "results").exists()
