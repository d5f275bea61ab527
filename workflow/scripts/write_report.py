"""Write the whole campaign as one HTML page."""

from dispboot.campaign.script import script
from dispboot.report.page import report_html
from dispboot.storage import write_text

with script(snakemake) as (input, output, params):
    write_text(output, report_html(params.studies, params.files, params.logs))
