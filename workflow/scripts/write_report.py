from pathlib import Path

from dispboot.campaign.job import job
from dispboot.plots.report import report_html
from dispboot.storage import write_text

with job(snakemake) as (input, output, params):
    files, page = list(map(Path, input.results)), Path(output.report)
    studies = {name: [f for f in files if f.parent.name == name] for name in params.studies}
    write_text(page, report_html(studies, page.with_name("logs"), params.overlays))
