"""The job that gathers a campaign's results into its report."""

import json
from pathlib import Path

from dispboot import storage
from dispboot.plots.report import StudyReport, report_html


def report(out: Path, key: str, config: str, studies: dict[str, list[str]]) -> None:
    """`config` is a digest, there to redo the report; `studies` name their files."""
    sections = [
        StudyReport(name, [out / name / file for file in files]) for name, files in studies.items()
    ]
    usage = [json.loads(file.read_text()) for file in sorted(out.glob("logs/**/*.usage.json"))]
    storage.write_text(out / f"{key}.html", report_html(sections, usage))
