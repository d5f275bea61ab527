"""A program in the forms of other solvers, for the tests and the benchmarks.

Each minimises minus the goal, on one thread and to the embedded solver's tolerance.
"""

import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dispboot.solvers.program import TOLERANCE

MOST_STEPS = 400


@dataclass(frozen=True)
class Conic:
    """offsets + rows @ y is zero for the held values, >= 0 for the lines, and then (p, r, q)."""

    cost: np.ndarray
    rows: np.ndarray
    offsets: np.ndarray
    held: int
    lines: int
    discs: int

    @staticmethod
    def of(program, task):
        """From `Program.forms` alone."""
        columns = [program.forms(y) for y in np.eye(program.size)]
        p, r, bounded = (np.array([c[i].ravel() for c in columns]).T for i in range(3))
        curvature, lower, upper = map(np.ravel, (program.curvature, program.lower, program.upper))
        below, above = np.maximum(1, abs(lower)), np.maximum(1, abs(upper))
        held = np.array([program.combination(w) for w, _ in task.hold]).reshape(-1, program.size)
        lines = [bounded / below[:, None], -bounded / above[:, None], program.positive]
        discs = np.stack([p, r, -curvature[:, None] * p], axis=1).reshape(-1, program.size)

        offsets = [[value for _, value in task.hold], -lower / below, upper / above]
        offsets += [np.zeros(len(program.positive)), np.tile([0.0, 0.0, 2.0], len(p))]
        return Conic(
            -program.combination(task.maximise),
            np.concatenate([-held, *lines, discs]),
            np.concatenate(offsets),
            len(held),
            sum(map(len, lines)),
            len(p),
        )

    def with_discs_as(self, entries):
        """The rows and offsets, with these combinations of each disc's (p, r, q)."""
        plain = sparse.identity(self.held + self.lines)
        change = sparse.block_diag([plain, sparse.kron(sparse.identity(self.discs), entries)])
        return sparse.csc_matrix(change @ self.rows), change @ self.offsets

    def second_order(self):
        """G and h, with h - G y in the cones: r**2 <= p q is |(p - q, 2 r)| <= p + q."""
        rows, offsets = self.with_discs_as([[1, 0, 1], [1, 0, -1], [0, 2, 0]])
        return -rows, offsets


@dataclass(frozen=True)
class Outcome:
    """The time is the solver's own call, without the change of form."""

    converged: bool
    status: str
    goal: float
    seconds: float


def solve_with_clarabel(program, task):
    """Clarabel's own solution."""
    return _clarabel_call(Conic.of(program, task))()


def _clarabel_call(conic):
    import clarabel

    settings, size = clarabel.DefaultSettings(), len(conic.cost)
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, MOST_STEPS
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOLERANCE
    cones = [clarabel.ZeroConeT(conic.held), clarabel.NonnegativeConeT(conic.lines)]
    cones += [clarabel.SecondOrderConeT(3)] * conic.discs
    data = sparse.csc_matrix((size, size)), conic.cost, *conic.second_order(), cones, settings
    return lambda: clarabel.DefaultSolver(*data).solve()


def by_clarabel(conic):
    seconds, found = _timed(_clarabel_call(conic))
    return Outcome(str(found.status) == "Solved", str(found.status), -found.obj_val, seconds)


def by_ecos(conic):
    import ecos

    rows, offsets = conic.second_order()
    cones = {"l": conic.lines, "q": [3] * conic.discs}
    settings = dict.fromkeys(("abstol", "reltol", "feastol"), TOLERANCE)
    settings |= {"max_iters": MOST_STEPS, "verbose": False}
    seconds, found = _timed(lambda: ecos.solve(conic.cost, rows, offsets, cones, **settings))
    info = found["info"]
    return Outcome(info["exitFlag"] == 0, info["infostring"], -info["pcost"], seconds)


def by_qoco(conic):
    import qoco

    (rows, offsets), solver = conic.second_order(), qoco.QOCO()
    sizes, cones = (len(conic.cost), len(offsets), 0), (conic.lines, conic.discs, [3] * conic.discs)
    settings = {"abstol": TOLERANCE, "reltol": TOLERANCE, "max_iters": MOST_STEPS, "verbose": 0}

    def call():
        solver.setup(*sizes, None, conic.cost, None, None, rows, offsets, *cones, **settings)
        return solver.solve()

    seconds, found = _timed(call)
    return Outcome(found.status == "QOCO_SOLVED", found.status, -found.obj, seconds)


def by_sdpa(conic):
    """At its default of 200 bits. Our program is the dual of its standard form."""
    import sdpap

    if not sdpap.sdpacall.sdpacall.get_backend_info()["gmp"]:
        raise ImportError("this SDPA works in doubles")
    rows, offsets = conic.with_discs_as([[1, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1]])
    cones = sdpap.SymCone(l=conic.lines, s=(2,) * conic.discs), sdpap.SymCone(f=len(conic.cost))
    settings = {"epsilonStar": TOLERANCE, "epsilonDash": TOLERANCE, "maxIteration": MOST_STEPS}
    # Its first point must be larger than the solution.
    settings |= {"lambdaStar": 1e6, "lowerBound": -1e30, "upperBound": 1e30}
    settings |= {"numThreads": 1, "print": "no"}
    *_, times, info = sdpap.solve(-rows.T, -conic.cost, offsets, *cones, settings)
    status = info["phasevalue"]
    return Outcome(status == "pdOPT", status, info["dualObj"], times["sdpa"])


def _timed(call):
    started = time.perf_counter()
    found = call()
    return time.perf_counter() - started, found


# For tasks without held values.
PEERS = {"Clarabel": by_clarabel, "ECOS": by_ecos, "qoco": by_qoco, "SDPA-GMP": by_sdpa}
