"""Share out work in MPFR numbers, which threads cannot do side by side, to a job's cores."""

import multiprocessing
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

from dispboot.cluster.stop import follow_parent
from dispboot.threads import keep_to_one_thread, thread_count, without_blas_threads

_inherited: list[Callable[[], Any]] = []


def fork_count() -> int:
    """Elsewhere than on Linux, a process that has used BLAS may not survive a fork."""
    return thread_count() if sys.platform == "linux" else 1


def in_forks(tasks: Sequence[Callable[[], Any]]) -> list[Any]:
    """Their results. If a fork cannot start or is killed, this process does them all."""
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
    follow_parent()
    keep_to_one_thread()
    _inherited[:] = tasks


def _do(index: int) -> Any:
    return _inherited[index]()
