"""Work that is shared out to threads and forks gives what one core gives."""

import os
import signal
import sys
import threading
from functools import partial

import numpy as np
import pytest
from problems import assembled, problem, rows_of, solved
from sharing import afresh
from threadpoolctl import threadpool_info, threadpool_limits

from dispboot.assembly.build import assemble
from dispboot.audit.solutions import audit
from dispboot.cluster.forks import in_forks
from dispboot.errors import PrecisionError
from dispboot.methods import outer_of
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.search import _columns_of
from dispboot.physics.observables import G0
from dispboot.physics.questions import Question
from dispboot.solvers.embedded import solve
from dispboot.solving.questions import task_of
from dispboot.threads import in_threads, thread_count

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def blas_threads():
    return {library["num_threads"] for library in threadpool_info()}


def refuse(*_):
    raise PrecisionError("too few bits", 99)


def test_threads_take_the_cores_from_blas_and_give_them_back():
    together = threading.Barrier(3, timeout=60)

    def work(item):
        together.wait()
        return item, thread_count(), blas_threads()

    with threadpool_limits(3):
        assert in_threads(work, range(6)) == [(item, 1, {1}) for item in range(6)]
        with pytest.raises(PrecisionError):
            in_threads(refuse, range(6))
        assert (thread_count(), blas_threads()) == (3, {3})


@on_linux
def test_forks_give_their_results_and_their_errors():
    with threadpool_limits(2):
        process, count, value = in_forks([os.getpid, thread_count, partial(pow, 2, 5)])
        with pytest.raises(PrecisionError, match="too few bits"):
            in_forks([os.getpid, refuse])
    assert (process != os.getpid(), count, value) == (True, 1, 32)


@on_linux
def test_the_work_of_a_killed_fork_is_done_again():
    own = os.getpid()

    def dies_in_a_fork():
        return "done" if os.getpid() == own else os.kill(os.getpid(), signal.SIGKILL)

    with threadpool_limits(2):
        assert in_forks([dies_in_a_fork, os.getpid]) == ["done", own]


def test_an_estimate_and_its_audit_are_the_same_on_three_cores():
    case = problem(16, 20, 32, 140, 300)
    record = solved(case, "min g0")
    with afresh(), threadpool_limits(3):
        program = assemble(rows_of(case)).program
        solution, (shared,) = solve(program, task_of(record.question)), audit([record])
    assert solution.primal_objective == pytest.approx(record.solution.primal_objective, rel=5e-8)
    assert np.abs(np.abs(program.r_rows) - np.abs(assembled(case).program.r_rows)).max() < 1e-10
    (alone,) = audit([record])
    assert shared.pop("audit") == alone.pop("audit")
    assert shared == pytest.approx(alone, rel=1e-6, abs=1e-13)


def test_an_outer_bound_is_the_same_on_three_cores():
    method, limits = outer_of(DualProblem(nt=4, nmax=6)), []
    for count in (1, 3):
        _columns_of.cache_clear()
        with threadpool_limits(count):
            limits.append(method.evaluate(method.search(Question({G0: 1.0}))).limit)
    assert limits[1] == pytest.approx(limits[0], rel=1e-7)
