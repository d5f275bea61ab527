"""The command that each MPI rank of a shard runs. `job.ShardJob` explains its arguments.

python -m dispboot.methods.dispersive.tables OUTPUT SPEC SHARD SHARDS RANKS [SHARED]
"""

import sys

from dispboot.errors import one_line_errors
from dispboot.methods.dispersive.tables.job import ShardJob

with one_line_errors(1):
    ShardJob.of_words(sys.argv[1:]).run()
