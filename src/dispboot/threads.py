"""Share out work on large arrays, which NumPy does without Python's lock, to a job's cores."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Value = TypeVar("Value")

# The cores that `in_threads` has, while BLAS is held to one.
_shared_out = ContextVar("shared_out", default=0)


def thread_count() -> int:
    """That of BLAS, which Snakemake sets to a job's `threads`. It is 1 in a worker."""
    return _shared_out.get() or min((b.num_threads for b in _blas().lib_controllers), default=1)


@contextmanager
def without_blas_threads() -> Iterator[None]:
    """Leave the cores to `in_threads`.

    NumPy and SciPy each bring a BLAS, whose waiting threads keep the cores from the other's. In
    a mix of small calls, two cores then take twice as long as one.
    """
    token = _shared_out.set(thread_count())
    try:
        with _blas().limit(limits=1):
            yield
    finally:
        _shared_out.reset(token)


def keep_to_one_thread() -> None:
    """In a worker, which has one of the cores."""
    _shared_out.set(1)


def in_threads(work: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
    if len(items) < 2 or (count := thread_count()) < 2:
        return list(map(work, items))
    with (
        without_blas_threads(),
        ThreadPoolExecutor(count, initializer=keep_to_one_thread) as pool,
    ):
        return list(pool.map(work, items))


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  Its BLAS must be loaded to be found.

    return ThreadpoolController().select(user_api="blas")
