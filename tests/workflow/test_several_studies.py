"""Setting one study's files aside makes no current file of another look missing."""

import pytest
from commands import DISPBOOT, run

STUDY = "{method: dual, truncation: {nt: 2, nmax: 4}, bounds: [max g0], certify: true}"


@pytest.mark.slow
def test_new_summaries_keep_the_proofs_of_every_study(tmp_path):
    (tmp_path / "two.yaml").write_text(f"studies:\n  first: {STUDY}\n  second: {STUDY}\n")

    def dates():
        run(*DISPBOOT, "run", "two.yaml", "--out", "out", cwd=tmp_path)
        return {file: file.stat().st_mtime_ns for file in tmp_path.glob("out/*/evaluations/*.json")}

    before = dates()
    assert len(before) == 4
    for name in ("config.yaml", "bounds.csv", "certificates/max_g0.json"):
        for file in tmp_path.glob(f"out/*/{name}"):
            file.write_text("edited")
    assert dates() == before
