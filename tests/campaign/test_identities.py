"""What an edit makes outdated, and what a later field of a problem leaves alone."""

import errno
from dataclasses import make_dataclass, replace

import pytest
from commands import STORED

from dispboot import identity, methods
from dispboot.campaign.campaign import Campaign
from dispboot.campaign.workflow import open_campaign, pin
from dispboot.cluster.lock import lock
from dispboot.config.load import load_file, load_mapping
from dispboot.errors import DispbootError, StorageError
from dispboot.methods import method_of, stored_problem
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables import spec as spec_module
from dispboot.methods.dispersive.tables.store import complete_tables
from dispboot.methods.rho.problem import RhoProblem

SIZES = {"lmax": 4, "kmax": 3, "smax": 12, "ns": 14, "nlin": 10}
STUDY = {"truncation": SIZES, "bounds": ["max g0"], "boundary": {"angles": 4}}
SUMMARIES = {"resolved_config", "bounds_table", "boundary_table", "boundary_figure", "report"}
SUMMARIES |= {"paper_table"}
SOLVES = {"bound", "sweep", "audit", *SUMMARIES}


def asked(out, study=STUDY, **config):
    campaign = Campaign(load_mapping({"studies": {"a": study}, **config}), out)
    return {(r.stage.name, r.files[0], r.identity) for r in campaign.jobs}


@pytest.mark.parametrize(
    ("edit", "redone"),
    [
        ({"fix": {"g3": 0}}, SOLVES),
        ({"refine": 0.01}, SOLVES - {"sweep"}),
        ({"boundary": {"angles": 4, "axes": ["g0", "g3"]}}, SOLVES - {"bound"}),
        ({"truncation": SIZES | {"nlin": 11}}, SOLVES | {"program"}),
        ({"truncation": SIZES | {"ns": 15}}, SOLVES | {"program", "table"}),
        (
            {"solver": "sdpb"},
            {"sdpb_format", "sdpb_write", "sdpb", "sdpb_bound", "sdpb_sweep", "audit", *SUMMARIES},
        ),
        ({"analysis": {"fit_angles": 3}}, SUMMARIES),
        ({"Dispersion": {"grid": "auto", "smin": "40001/10000"}, "solver": "embedded"}, set()),
    ],
)
def test_an_edit_outdates_what_it_determines_and_no_more(tmp_path, edit, redone):
    assert {stage for stage, *_ in asked(tmp_path, STUDY | edit) - asked(tmp_path)} == redone


@pytest.mark.parametrize(
    ("stage", "redone"),
    [
        ("table", SOLVES | {"program", "table"}),
        ("program", SOLVES | {"program"}),
        ("solve", SOLVES),
        ("audit", SUMMARIES | {"audit"}),
        ("summary", SUMMARIES),
    ],
)
def test_a_revision_outdates_its_stage_and_all_that_follows(tmp_path, monkeypatch, stage, redone):
    before = asked(tmp_path)
    monkeypatch.setitem(identity.REVISIONS, stage, identity.REVISIONS[stage] + 1)
    assert {stage for stage, *_ in asked(tmp_path) - before} == redone


BESIDE = STUDY | {"boundary": {"angles": 6}, "dual": {"nt": 4, "nmax": 6}}
OUTER = {"outer_bound", "outer_sweep", "evaluation"}
SHOWN = SUMMARIES | {"dual_boundary_table"}


@pytest.mark.parametrize(
    ("before", "edit", "redone"),
    [
        (BESIDE | {"dual": False}, {}, OUTER | SHOWN),
        (BESIDE, {"dual": {"nt": 5, "nmax": 6}}, OUTER | SHOWN),
        (BESIDE, {"fix": {"g3": 0}}, OUTER | SHOWN | SOLVES),
        (BESIDE, {"truncation": SIZES | {"nlin": 11}}, SHOWN | SOLVES | {"program"}),
        (BESIDE, {"bounds": ["max g0", "min g2"]}, SHOWN | {"bound", "audit"}),
    ],
)
def test_outer_bounds_and_estimates_are_redone_apart(tmp_path, before, edit, redone):
    assert {s for s, *_ in asked(tmp_path, BESIDE | edit) - asked(tmp_path, before)} == redone


@pytest.mark.parametrize(("stage", "redone"), [("search", OUTER), ("evaluation", {"evaluation"})])
def test_a_revision_of_the_outer_bounds_leaves_the_estimates(tmp_path, monkeypatch, stage, redone):
    before = asked(tmp_path, BESIDE)
    monkeypatch.setitem(identity.REVISIONS, stage, identity.REVISIONS[stage] + 1)
    assert {stage for stage, *_ in asked(tmp_path, BESIDE) - before} == redone | SHOWN


def test_cases_with_the_same_particles_are_searched_once(tmp_path):
    grid = {"truncation": SIZES | {"kmax": [2, 3, 4]}, "particles": {"b": {"mass2": [1, 2]}}}
    stages = [stage for stage, *_ in asked(tmp_path, BESIDE | grid | {"boundary": None})]
    assert (stages.count("bound"), stages.count("outer_bound")) == (6, 2)


def test_an_overlay_counts_by_its_points(tmp_path):
    curve, found = tmp_path / "curve.csv", []
    for text in ("g0,g2\n1,2\n", "g2;g0\n2;1\n", "g0,g2\n1,3\n"):
        curve.write_text(text)
        found.append(asked(tmp_path, STUDY | {"overlay": str(curve)}))
    assert found[0] == found[1] != found[2]


def test_a_new_field_of_a_problem_keeps_the_stored_tables(monkeypatch):
    results = STORED / "results-0.1" / "results"
    before = [spec.name for spec, _ in complete_tables(results / "tables")]
    (case,) = load_file(results / "plain" / "config.yaml").studies["plain"].cases
    later = make_dataclass("Later", [("nx", int, 0)], bases=(DispersiveProblem,), frozen=True)
    stored = replace(later.from_json(case.problem.to_json()), nx=3).to_json()
    with pytest.raises(StorageError, match="stored the setting nx: upgrade"):
        stored_problem(stored)

    monkeypatch.setattr(spec_module, "DispersiveProblem", later)
    monkeypatch.setitem(methods._METHODS, later, methods._METHODS[DispersiveProblem])
    tables = [spec for spec, _ in complete_tables(results / "tables")]
    assert len(before) == 3 and [spec.name for spec in tables] == before
    assert {type(spec.problem) for spec in tables} == {later}
    wanted = method_of(later.from_json(case.problem.to_json())).table()
    assert any(spec.covers(wanted) for spec in tables)
    assert later.from_json(stored).nx == 3


def test_without_file_locks_a_marker_keeps_a_second_run_out(monkeypatch, tmp_path):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "no locks")

    releases = []
    monkeypatch.setattr("fcntl.flock", unsupported)
    monkeypatch.setattr("atexit.register", releases.append)
    lock(tmp_path)
    with pytest.raises(DispbootError, match=r"another run .* remove .*dispboot\.held"):
        lock(tmp_path)
    releases.pop()()
    lock(tmp_path)


def test_a_clusters_job_reads_the_config_as_it_was_when_the_run_began(monkeypatch, tmp_path):
    monkeypatch.setattr("os.environ", {})
    config = {"studies": {"a": STUDY}, "out": str(tmp_path)}
    pin(first := open_campaign(config, [], {}, in_job=False))
    edited = config | {"studies": {"a": STUDY | {"fix": {"g3": 0}}}}
    for in_job in (True, False):
        report = open_campaign(edited, [], {}, in_job).report
        assert (report.identity == first.report.identity) == in_job


def test_a_method_is_known_by_its_line_alone(monkeypatch, tmp_path):
    third = make_dataclass(
        "Third", [], bases=(RhoProblem,), namespace={"method": "third"}, frozen=True
    )
    monkeypatch.setitem(methods._METHODS, third, methods._METHODS[RhoProblem])
    monkeypatch.setitem(methods.PROBLEM_TYPES, "rho", third)
    study = {"method": "rho", "truncation": {"nmax": 3, "lmax": 4, "ns": 16}, "bounds": "max g0"}
    loaded = load_mapping({"studies": {"a": study}})
    (case,) = loaded.studies["a"].cases
    assert case.problem.to_json()["method"] == "third"
    assert case.truncation == {"lmax": 4, "ns": 16, "nmax": 3}
    stages = [job.stage.name for job in Campaign(loaded, tmp_path).jobs]
    assert stages == [
        "program",
        "bound",
        "audit",
        "resolved_config",
        "bounds_table",
        "paper_table",
        "report",
    ]
