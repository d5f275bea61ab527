"""Parallel work in forked processes, on the cores of one job.

Arithmetic in MPFR numbers holds Python's global lock, so threads cannot speed it up. A fork
inherits its tasks with the parent's memory, and only the results are pickled.
"""

import multiprocessing
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

from dispboot.cluster.stop import follow_parent
from dispboot.threads import keep_to_one_thread, thread_count, without_blas_threads

# In a fork, this holds the tasks of `in_forks`.
_inherited: list[Callable[[], Any]] = []


def fork_count() -> int:
    """Return how many forks may work at once.

    It is 1 except on Linux, since elsewhere a process that has used BLAS may not survive a fork.
    """
    return thread_count() if sys.platform == "linux" else 1


def in_forks(tasks: Sequence[Callable[[], Any]]) -> list[Any]:
    """Run the tasks in forks, and return their results in order.

    If a fork cannot start or is killed, this process runs all the tasks itself.
    """
    if (count := min(len(tasks), fork_count())) > 1:
        context = multiprocessing.get_context("fork")
        with (
            suppress(BrokenProcessPool, OSError),
            without_blas_threads(),
            ProcessPoolExecutor(count, context, _begin, (tasks,)) as pool,
        ):
            return list(pool.map(_do, range(len(tasks))))
    return [task() for task in tasks]


def _begin(tasks: Sequence[Callable[[], Any]]) -> None:
    """Prepare a new fork: it ends with its parent, uses one thread, and keeps the tasks."""
    follow_parent()
    keep_to_one_thread()
    _inherited[:] = tasks


def _do(index: int) -> Any:
    return _inherited[index]()
