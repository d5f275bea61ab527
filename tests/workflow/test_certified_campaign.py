"""A study with certificates, from the command line."""

import json

import pytest
from commands import DISPBOOT, rows, run, stamps, write_config

pytestmark = pytest.mark.runs

PROOFS = "evaluations/*/*.proof.json"
STUDY = "method: dual, truncation: {nt: [2, 3], nmax: 4}, bounds: max g0"


def test_certificates_are_added_to_a_study_and_come_back_without_a_second_proof(tmp_path):
    folder, top = tmp_path / "results" / "a", "results/a/certificates/max_g0.json"
    write_config(tmp_path / "c.yaml", {"a": STUDY})
    run(*DISPBOOT, "run", "c.yaml", "bounds", cwd=tmp_path)
    checked, searches = rows(folder / "bounds.csv"), stamps(folder / "functionals")

    write_config(tmp_path / "c.yaml", {"a": f"{STUDY}, certify: true"})
    run(*DISPBOOT, "run", "c.yaml", "bounds", cwd=tmp_path)
    assert stamps(folder / "functionals") == searches
    for row, before in zip(rows(folder / "bounds.csv"), checked, strict=True):
        assert (before["rigour"], row["rigour"]) == ("checked", "certified")
        assert 1 < float(row["value"]) / float(before["value"]) < 1.001
        bound = json.loads((folder / row["certificate"]).read_text())["bound"]
        assert float(bound) == float(row["value"])
    assert run(*DISPBOOT, "verify", top, cwd=tmp_path).stdout.startswith(f"proved: g0 <= {bound}")

    sound, proofs = (tmp_path / top).read_text(), stamps(folder, PROOFS)
    (tmp_path / top).write_text(edited := sound.replace(bound, "2.5"))
    run(*DISPBOOT, "run", "c.yaml", "bounds", cwd=tmp_path)
    assert (tmp_path / top).read_text() == sound
    assert len(proofs) == 2 and stamps(folder, PROOFS) == proofs
    assert (folder / "superseded" / "certificates" / "max_g0.json").read_text() == edited
