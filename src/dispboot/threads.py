"""Share out work on large arrays, which NumPy does without Python's lock, to a job's cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Value = TypeVar("Value")


def thread_count() -> int:
    """That of BLAS, which Snakemake sets to a job's `threads`. It is 1 within `in_threads`."""
    return min((library.num_threads for library in _blas().lib_controllers), default=1)


def in_threads(work: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
    """The cores go to the items, since BLAS alone would leave them idle between its calls."""
    if len(items) < 2 or (count := thread_count()) < 2:
        return list(map(work, items))
    with _blas().limit(limits=1), ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, items))


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be loaded to be found.

    return ThreadpoolController().select(user_api="blas")
