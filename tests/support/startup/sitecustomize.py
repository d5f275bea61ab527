"""What every Python that the tests start does first."""

import atexit
import gc
import os
import sys

# The tests start Python hundreds of times, and a fifth of each start is collecting no garbage.
gc.set_threshold(100_000)
atexit.register(gc.freeze)


def signal_first_job(event, arguments):
    """See `commands.signalling`. A hook serves a fork too, which does not run this file again."""
    if event == "exec" and getattr(arguments[0], "co_filename", "").endswith(f".{script}"):
        try:
            os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
        except FileExistsError:
            return
        os.kill(os.getpid(), int(number))


if "TESTS_SIGNAL" in os.environ:
    script, number, marker = os.environ["TESTS_SIGNAL"].split(" ", 2)
    sys.addaudithook(signal_first_job)

if "TESTS_SMALL_RUNGS" in os.environ:
    import small_rungs  # noqa: F401
