"""Run Snakemake with a line of progress in the place of its log.

That also hides the notice of its profiles, which it prints before it has a logger.
"""

import sys
from contextlib import redirect_stderr
from io import StringIO

from dispboot.cluster.stop import follow_parent
from dispboot.errors import one_line_errors
from dispboot_snakemake.contract import require_snakemake

with one_line_errors(2):
    require_snakemake()

from snakemake.cli import args_to_api, parse_args

# A notebook's kernel has threads, so it cannot safely do this between its fork and the exec.
if "--logger-dispboot-relay" in sys.argv:
    follow_parent()

try:
    with redirect_stderr(StringIO()) as said:
        parser, arguments = parse_args([*sys.argv[1:], "--logger-dispboot-progress"])
except SystemExit:
    sys.exit(said.getvalue().strip().rpartition("\n")[2].removeprefix("__main__.py: "))
sys.exit(not args_to_api(arguments, parser))
