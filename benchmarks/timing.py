"""What the benchmarks share."""

import time
from fractions import Fraction

from dispboot.physics.problem import Problem


def timed(work, repeats=1):
    """The least time of some runs, and the result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def problem(lmax, kmax, smax, ns, nlin, **settings):
    return Problem(lmax, kmax, Fraction(smax), ns, nlin, **settings)


def report(what, figure, target):
    print(f"{what:58} {figure:44} target: {target}", flush=True)
