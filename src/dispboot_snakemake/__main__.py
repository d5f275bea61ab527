"""Run Snakemake for `dispboot run` and `dispboot.solve`, with a warm process for its jobs.

With a line of progress in the place of its log, this also hides the notice of its profiles, which
Snakemake prints before it has a logger.
"""

import sys
from contextlib import redirect_stderr
from io import StringIO

from dispboot.cluster.stop import follow_parent
from dispboot.errors import one_line_errors
from dispboot_snakemake.contract import require_snakemake
from dispboot_snakemake.warm_jobs import fork_early

follow_parent()
with one_line_errors(2):
    require_snakemake()

from snakemake.cli import args_to_api, main, parse_args  # noqa: E402

fork_early()
if "--logger-dispboot-progress" not in sys.argv:
    sys.exit(main())
try:
    with redirect_stderr(StringIO()) as said:
        parser, arguments = parse_args(sys.argv[1:])
except SystemExit:
    sys.exit(said.getvalue().strip().rpartition("\n")[2].removeprefix("__main__.py: "))
sys.exit(not args_to_api(arguments, parser))
