"""A program in Clarabel's form, for the tests and the benchmarks."""

import clarabel
import numpy as np
from scipy import sparse


def solve_with_clarabel(program, task, time_limit=float("inf")):
    """Clarabel's solution of min -goal, built from `Program.forms` alone."""
    columns = [program.forms(y) for y in np.eye(program.size)]
    p, r, bounded = (np.array([c[i].ravel() for c in columns]).T for i in range(3))
    curvature = program.curvature.reshape(-1, 1)
    # r**2 <= p q with q = 2 - curvature p is |(p - q, 2 r)| <= p + q.
    cones = np.stack([(1 - curvature) * p, (1 + curvature) * p, 2 * r], axis=1)
    lower, upper = program.lower.ravel(), program.upper.ravel()
    below, above = np.maximum(1, abs(lower)), np.maximum(1, abs(upper))
    held = np.array([program.combination(w) for w, _ in task.hold]).reshape(-1, program.size)
    lines = [-bounded / below[:, None], bounded / above[:, None], -program.positive]
    matrix = np.concatenate([held, *lines, -cones.reshape(-1, program.size)])
    offsets = [[value for _, value in task.hold], -lower / below, upper / above]
    discs, positive = program.disc_offsets, program.positive_offsets
    p0, r0 = np.zeros((2, len(p))) if discs is None else discs.reshape(2, -1)
    positive = np.zeros(len(program.positive)) if positive is None else positive
    q0 = 2 - curvature.ravel() * p0
    offsets += [positive, np.stack([p0 + q0, p0 - q0, 2 * r0], axis=1).ravel()]

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.time_limit = False, 1, time_limit
    kinds = [clarabel.ZeroConeT(len(held)), clarabel.NonnegativeConeT(sum(map(len, lines)))]
    return clarabel.DefaultSolver(
        sparse.csc_matrix((program.size, program.size)),
        -program.combination(task.maximise),
        sparse.csc_matrix(matrix),
        np.concatenate(offsets),
        kinds + [clarabel.SecondOrderConeT(3)] * len(p),
        settings,
    ).solve()
