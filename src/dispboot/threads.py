"""Share out work on large arrays among the cores of a job.

NumPy releases Python's global lock while it works on a large array, so threads can run such work in
parallel. A job has as many cores as BLAS has threads. While our own threads use those cores, BLAS
is held to one thread.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Value = TypeVar("Value")

# In a process that starts with these environment variables, any BLAS has one thread.
_VARIABLES = "OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"
ONE_THREAD = {f"{name}_THREADS": "1" for name in _VARIABLES}
# This remembers the number of cores while BLAS is held to one thread. Zero means: ask BLAS.
_shared_out = ContextVar("shared_out", default=0)


def thread_count() -> int:
    """Return the number of cores that the caller may use.

    That is the number of threads of BLAS, which Snakemake sets to a job's `threads`. It stays the
    same inside `without_blas_threads`, and is 1 in a worker thread or a forked worker.
    """
    return _shared_out.get() or min((b.num_threads for b in _blas().lib_controllers), default=1)


@contextmanager
def without_blas_threads() -> Iterator[None]:
    """Hold BLAS to one thread, and leave the cores to `in_threads`.

    NumPy and SciPy each bring their own BLAS, and the waiting threads of one keep the cores from
    the other. In a mix of small calls, two cores then take twice as long as one.
    """
    token = _shared_out.set(thread_count())
    try:
        with _blas().limit(limits=1):
            yield
    finally:
        _shared_out.reset(token)


def hold_blas_to_one_thread() -> None:
    """Give BLAS one thread for good, however many it was loaded with."""
    _blas().limit(limits=1)


def keep_to_one_thread() -> None:
    """Mark the caller as a worker, which has one core and must not share out its work again."""
    _shared_out.set(1)


def in_threads(work: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
    """Return work(item) for each item, in order, computed on the cores that the caller has."""
    if len(items) < 2 or (count := thread_count()) < 2:
        return list(map(work, items))
    with (
        without_blas_threads(),
        ThreadPoolExecutor(count, initializer=keep_to_one_thread) as pool,
    ):
        return list(pool.map(work, items))


@cache
def _blas() -> ThreadpoolController:
    """Return the controller of the BLAS libraries of NumPy and SciPy."""
    # SciPy's BLAS must be loaded for the controller to find it.
    import scipy.linalg  # noqa: F401

    return ThreadpoolController().select(user_api="blas")
