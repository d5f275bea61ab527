"""`python -m dispboot`."""

import sys

from dispboot.cli import main

sys.exit(main())
