"""The report as a page: what it shows, and that the user's text stays text."""

import base64
from html.parser import HTMLParser

import pytest

from dispboot import __version__
from dispboot.report.page import report_html
from dispboot.storage import write_text

MARKUP = "</pre><script>alert('&')</script>"
BOUNDS = f"""\
goal,value,status,lmax,kmax,name,case,audit,between_violation,above_violation,verdict,spread,advice,reason
max g0,2.66141961,optimal,8,6,{MARKUP},kmax 6,loose tail,0.0123,0.1,drifting,0.25,raise kmax,
max g0,,failed,8,8,large,kmax 8,,,,drifting,0.25,raise kmax,its job did not finish
"""
BOUNDARY = """\
status,case,gap,audit,reason
optimal,,0.015,ok,
optimal,,0.015,coarse grid; loose tail,
stalled,,0.015,,no progress
"""
USAGE = "s\tmax_rss\tcpu_time\n300.0\t2048.0\tNA\n"


class Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: list[tuple[str, dict]] = []
        self.texts: list[str] = []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts += [data.strip()] if data.strip() else []


@pytest.fixture
def page(tmp_path) -> Page:
    files = {"config.yaml": f"label: {MARKUP}", "bounds.csv": BOUNDS, "boundary.csv": BOUNDARY}
    files["boundary.png"] = "picture"
    for name, text in files.items():
        write_text(tmp_path / "étude" / name, text)
    for job in ("a", "b"):
        write_text(tmp_path / "logs" / "table" / f"{job}.tsv", USAGE)
    write_text(tmp_path / "logs" / "table" / "damaged.tsv", USAGE[:-12])
    study = {"étude": [tmp_path / "étude" / name for name in files]}
    return Page(report_html(study, tmp_path / "logs"))


def test_it_shows_bounds_with_status_audit_and_verdict(page):
    text = "|".join(page.texts)
    assert "Truncation: lmax 8|" in text
    assert "|kmax 6|2.66142 (flagged)|optimal|loose tail|1.2e-02|1.0e-01|drifting|" in text
    assert "|kmax 8|failed|drifting|0.25|raise kmax|its job did not finish|" in text
    assert (
        "2 optimal, 1 stalled (no progress); the polygon of its tangents is 1.50% larger; " in text
    )
    assert "audit: coarse grid at 1, loose tail at 1|" in text


def test_it_shows_run_times_and_versions(page):
    assert f"|table|2|10 min|2.0 GiB|dispboot {__version__}, Python 3." in "|".join(page.texts)


def test_it_needs_no_other_file(page):
    (image,) = (attributes for tag, attributes in page.tags if tag == "img")
    assert base64.b64decode(image["src"].removeprefix("data:image/png;base64,")) == b"picture"
    assert image["alt"] in page.texts
    assert all(a["href"].startswith("#") for _, a in page.tags if "href" in a)


def test_text_from_the_config_stays_text(page):
    assert {"étude", MARKUP, f"label: {MARKUP}"} <= set(page.texts)
    assert "script" not in {tag for tag, _ in page.tags}
