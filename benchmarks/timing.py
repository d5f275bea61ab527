"""What the benchmarks share."""

import time
from fractions import Fraction

import numpy as np
from threadpoolctl import threadpool_limits

from dispboot.methods.dispersive.problem import DispersiveProblem


def timed(work, repeats=1):
    """The least time of some runs, and the result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def dgemm_seconds(threads):
    """Of a 4000**3 product, which is the unit of long times."""
    square = np.ones((4000, 4000))
    with threadpool_limits(threads):
        return timed(lambda: square @ square, 3)[0]


def problem(lmax, kmax, smax, ns, nlin, **settings):
    return DispersiveProblem(
        lmax=lmax, kmax=kmax, smax=Fraction(smax), ns=ns, nlin=nlin, **settings
    )


def report(what, figure):
    print(f"{what:58} {figure}", flush=True)
