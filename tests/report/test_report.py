"""The report as a page: what is in view, what is folded, and that the user's text stays text."""

import base64
import json
import math
from html.parser import HTMLParser

import pytest
from commands import TINY, write_config

from dispboot import __version__
from dispboot.config.case import case_labels
from dispboot.config.load import load_file
from dispboot.report.page import report_html
from dispboot.storage import write_text
from dispboot.tables.csvfile import write_csv
from dispboot.tables.study import boundary_frame, bounds_frame

MARKUP = "</pre><script>alert('&')</script>"
USAGE = "s\tmax_rss\tcpu_time\n300.0\t2048.0\tNA\n"
SIZED = f"truncation: {TINY}, dual: true, inner: true"
GRID = SIZED.replace("kmax: 4", "kmax: [4, 6]")
SOLVED = {"goal": "max g0", "value": 2.5, "status": "optimal", "audit": "ok", "dual_gap": 0.07}
SOLVED |= {"dual": 2.7, "dual_status": "optimal", "rigour": "checked"}
SOLVED |= {"inner": 2.43, "inner_status": "optimal"}
LACKING = {"value": math.nan, "audit": "", "dual_gap": math.nan}
NO_BOUNDS = LACKING | {"dual": math.nan, "inner": math.nan, "rigour": ""}


class Page(HTMLParser):
    """`shown` is the text in view and `folded` that on request, with a bar after each piece."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: list[tuple[str, dict]] = []
        self.shown, self.folded, self._open = "|", "|", []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        self._open += [tag] * (tag in ("details", "summary", "style"))

    def handle_endtag(self, tag):
        if self._open[-1:] == [tag]:
            self._open.pop()

    def handle_data(self, data):
        if text := data.strip():
            if self._open in ([], ["details", "summary"]):
                self.shown += f"{text}|"
            else:
                self.folded += f"{text}|"


@pytest.fixture
def page_of(tmp_path):
    """Each change makes a row of bounds.csv, and they go through the study's cases in turn."""

    def page(keys, changes=(), points=(), files=None) -> Page:
        study = load_file(write_config(tmp_path / "c.yaml", {"a": keys})).studies["a"]
        folder, sides = tmp_path / "a", list(study.sides)
        cases = [
            case.truncation | case.setting | {"name": case.name, "case": label}
            for case, label in zip(study.cases, case_labels(study.cases), strict=True)
        ]
        if changes:
            rows = [SOLVED | cases[i % len(cases)] | own for i, own in enumerate(changes)]
            write_csv(folder / "bounds.csv", bounds_frame(study, rows, sides))
        if points:
            rows = [cases[0] | own for own in points]
            write_csv(folder / "boundary.csv", boundary_frame(study, rows, sides))
        for name, text in (files or {}).items():
            write_text(folder / name, text)
        return Page(report_html([study], {"a": sorted(folder.glob("*"))}, tmp_path / "logs"))

    return page


def test_the_question_and_its_bracket_come_first_and_the_steps_on_request(page_of):
    keys = "particles: {G: {mass: 1.437}, b: {mass2: 3}}, fix: {g2: 0.1}, bounds: max g0"
    settled = {"error": 0.02, "verdict": "settled", "rigour": "certified"}
    page = page_of(keys, [settled], files={"convergence.png": "steps", "regge.png": "fit"})
    in_order = [
        "|What is the largest g0?|",
        "the bound states G (mass 1.437, spin 0) and b (mass² 3, spin 0).",
        "|Conditions|g2 = 0.1.|",
        "|inner bound|estimate|outer bound|verdict|",
        "|largest g0|2.43|2.500 ± 0.020|2.7|proved|Settled.|",
        "The bracket's width is 10%.",
        "The fitted growth exponent",
    ]
    places = [page.shown.index(text) for text in in_order]
    assert places == sorted(places)
    assert all(f"|{term}|is " in page.shown for term in ("inner bound", "estimate", "outer bound"))
    assert "A step's move" in page.folded and "A step's move" not in page.shown


def test_a_flag_and_its_meaning_are_in_view_and_its_cure_is_folded(page_of):
    flagged = {"audit": "loose tail", "above_violation": 0.1}
    page = page_of(f"{SIZED}, bounds: max g0", [flagged])
    assert (
        "|2.5|flagged|2.7|not proved|Flagged.|Do not quote the estimate: loose tail" in page.shown
    )
    assert "it breaks unitarity above smax" in page.shown and "raise nlin" not in page.shown
    assert all(text in page.folded for text in ("raise nlin", "|2.5 (flagged)|", "|1.0e-01|"))
    assert ("span", {"class": "number doubted"}) in page.tags


def test_an_unsettled_estimate_is_marked_with_a_short_reason(page_of):
    drifting = {"verdict": "drifting", "spread": 0.25, "advice": "raise kmax; " + "and more " * 40}
    stalled = LACKING | {"status": "stalled", "reason": "no progress"}
    page = page_of(f"{GRID}, bounds: max g0", [drifting, drifting | stalled])
    assert "|2.5|not settled|" in page.shown and "|Not settled.|It moves by 0.25 over" in page.shown
    assert "1 of 2 truncations gave no value" in page.shown and "and more" not in page.shown
    assert "and more" in page.folded and "|no progress|" in page.folded


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ({}, "Convergence not tested.|"),
        (LACKING | {"status": "stalled", "reason": "slow; more"}, "is “stalled”. Slow. The br"),
        (LACKING | {"status": "infeasible"}, "Not reached.|"),
        (NO_BOUNDS | {"status": "infeasible", "dual_status": "infeasible"}, "Excluded.|"),
        (NO_BOUNDS | {"status": "unbounded", "dual_status": "unbounded"}, "Unbounded.|"),
        ({"verdict": "collapsing"}, "Collapsing.|Do not quote"),
    ],
)
def test_no_doubtful_outcome_is_called_settled(page_of, change, verdict):
    page = page_of(f"{SIZED}, bounds: max g0", [change])
    assert verdict in page.shown and "Settled" not in page.shown


def test_a_gap_beside_a_bound_near_zero_is_a_difference(page_of):
    near = {"goal": "min g2", "value": 0.007, "inner": 0.008, "dual": -0.006, "dual_gap": 2.17}
    page = page_of(f"{SIZED}, bounds: min g2", [near])
    assert "width is 0.014 (absolute)" in page.shown and "|0.013 (absolute)|" in page.folded


def test_a_long_scan_is_folded_under_a_tally_that_shows_its_flags(page_of):
    keys = f"{SIZED}, fix: {{g2: {[n / 100 for n in range(1, 14)]}}}, bounds: max g0"
    page = page_of(keys, [{"audit": "coarse grid"}, *[{}] * 12])
    assert "The held value of g2 is one of 13 values from 0.01 to 0.13." in page.shown
    assert "|13 answers.|Flagged: 1|" in page.shown and "|g2 = 0.13|" in page.folded


def test_a_region_says_in_view_which_points_are_flagged_or_missing(page_of):
    points = [
        {"g0": x, "g2": y, "outer_g0": x, "outer_g2": y, "status": "optimal", "audit": audit}
        for x, y, audit in ((1, 0, "ok"), (0, 1, "coarse grid"), (-1, 0, "ok"))
    ]
    points = [own | {"gap": 0.015} for own in [*points, {"status": "stalled", "reason": "slow"}]]
    page = page_of(f"truncation: {TINY}, boundary: {{angles: 4}}", points=points)
    assert "|region of g0 and g2|3 points|1 flagged|Flagged.|" in page.shown
    assert "1 of its solves gave no point (stalled)." in page.shown
    assert "|largest g2|1|flagged|" in page.shown and "|largest g0|1|Convergence" in page.shown
    assert "3 optimal, 1 stalled (slow); the polygon of its tangents is 1.50% larger" in page.folded


def test_a_study_without_files_says_so_and_the_run_times_are_there(page_of, tmp_path):
    for job, usage in (("a", USAGE), ("b", USAGE), ("damaged", USAGE[:-12])):
        write_text(tmp_path / "logs" / "table" / f"{job}.tsv", usage)
    page = page_of(f"truncation: {TINY}, boundary: {{angles: 4}}")
    assert "This study has no answer" in page.shown and "|table|2|10 min|2.0 GiB|" in page.folded
    assert f"|dispboot {__version__}, Python 3." in page.shown


def test_it_needs_no_other_file(page_of):
    page = page_of(f"{SIZED}, bounds: max g0", [{}], files={"scan.png": "picture"})
    (image,) = (attributes for tag, attributes in page.tags if tag == "img")
    assert base64.b64decode(image["src"].removeprefix("data:image/png;base64,")) == b"picture"
    assert image["alt"] in page.shown
    assert all(a["href"].startswith("#") for _, a in page.tags if "href" in a)


def test_text_from_the_config_stays_text(page_of):
    named = f"{{{json.dumps(MARKUP)}: {TINY}}}"
    failed = LACKING | {"status": "failed", "reason": MARKUP}
    files = {"config.yaml": f"label: {MARKUP}"}
    page = page_of(f"truncation: {named}, bounds: max g0", [failed], files=files)
    assert MARKUP in page.shown and f"|{MARKUP}|" in page.folded and "label: </pre>" in page.folded
    assert "script" not in {tag for tag, _ in page.tags}
