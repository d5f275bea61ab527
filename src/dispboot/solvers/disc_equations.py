"""The linear algebra of a step for a sum over discs (see `disc_program`).

Eliminating the p
-----------------
A disc's matrix is linear in its p, V and U. After the step's scaling, let the 3-vectors P, A and B
be its derivatives with respect to these. The disc then adds the quadratic form

    |P dp + A dV + B dU|**2

to the normal equations (see `normal_equations`). No other disc has this dp, so it is solved for,
and what remains of A and B is their part orthogonal to P. That part has two components, so each
disc gives two rows in y. The Gram matrix of all rows is the Schur complement of the p, formed
without the subtraction that would lose its digits.

The inner unknowns
------------------
In y the condition number of those rows can pass 1e15, since some waves are far more tightly held
than others. A factor of the Gram matrix is then not enough, however exact it is. The right-hand
side is rounded in y too, and its error comes back multiplied by the square of that number.

So the equations are both formed and solved in *inner unknowns* x, with y = T x, in which the rows
are nearly orthonormal. The lift is multiplied by T once, and its rounding is then the same small
change of the program for every product. As the scaling moves on, the rows drift from orthonormal.
T is then multiplied by the inverse of their Cholesky factor, which restores that.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.linalg import blas

from dispboot.solvers.cones import Cones, Scaling
from dispboot.solvers.disc_cuts import CutElimination
from dispboot.solvers.disc_program import DiscSum
from dispboot.solvers.normal_equations import Renewing
from dispboot.threads import in_threads

# The rows are formed for about this many at a time, so that they stay in the processor's cache.
_BATCH_ROWS = 1500


class DiscConstraints:
    """The conic program in the standard form of `constraints`, in the unknowns w = (y, p, lambda).

    `offset` is that module's h, `apply` multiplies by G, and `adjoint` by its transpose. The
    half-lines are the positive forms, and then the lambdas of `disc_cuts`.
    """

    def __init__(self, program: DiscSum) -> None:
        self.program, self.size = program, len(program.cost)
        self.curvature, limits = program.curvature.ravel(), program.cuts.limits.ravel()
        self.cones = Cones(self.curvature.size, len(program.positive) + len(limits))
        lines = np.append(program.positive_offsets, 0 * limits)
        self.offset = self.entries(0 * self.curvature, program.offsets, lines)
        self.cost = np.concatenate([program.cost, np.ones(self.cones.discs), limits])

    def parts(self, w: np.ndarray) -> list[np.ndarray]:
        """Return the y, the p and the lambdas of w."""
        return np.split(w, [self.size, self.size + self.cones.discs])

    def apply(self, w: np.ndarray) -> np.ndarray:
        (y, p, lambdas), program = self.parts(w), self.program
        forms = program.cuts.shifted(program.forms(y), lambdas)
        return self.entries(p, forms, np.append(program.positive @ y, lambdas))

    def adjoint(self, z: np.ndarray) -> np.ndarray:
        z11, z22, z12, lines = self.cones.split(z)
        program, weights = self.program, self.paired(-z22, z12)
        line, of_cuts = np.split(lines, [len(program.positive)])
        y = program.adjoint(weights) + line @ program.positive
        p = (z11 + self.curvature * z22) / 2
        return np.concatenate([y, p, of_cuts + program.cuts.adjoint(weights)])

    def paired(self, v: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Return two flat arrays over the discs as one array [block, V or U, disc]."""
        shape = self.program.curvature.shape
        return np.stack([v.reshape(shape), u.reshape(shape)], axis=1)

    def entries(self, p: np.ndarray, forms: np.ndarray, lines: np.ndarray) -> np.ndarray:
        """Return the entries (p, k p - 2 V, U) of all matrices, followed by the half-lines."""
        second = self.curvature * p - 2 * forms[:, 0].ravel()
        return np.concatenate([p, second, forms[:, 1], lines], axis=None)


class DiscEquations(Renewing):
    """The normal equations of a step, with every p eliminated, in the inner unknowns."""

    _constraints: DiscConstraints
    _cuts: CutElimination | None = None

    def __init__(self, constraints: DiscConstraints) -> None:
        self._constraints, program = constraints, constraints.program
        self.needs_refinement = False
        # These are T, and the packed lift and the positive forms times T.
        self._turn = np.eye(constraints.size)
        self._lift, self._positive = program.packed.copy(), program.positive.copy()
        # A batch is a run of blocks that use equally many rows of the lift.
        counts = program.used.sum(axis=(1, 2))
        starts = np.append(0, np.cumsum(counts))
        breaks = (np.diff(counts) != 0) | (np.diff(starts[:-1] // _BATCH_ROWS) != 0)
        edges = [0, *(np.flatnonzero(breaks) + 1), len(counts)]
        self._batches = [(slice(a, b), slice(starts[a], starts[b])) for a, b in pairwise(edges)]

    def factor(self, scaling: Scaling) -> None:
        """Factor the equations for this scaling, and keep what recovers each dp."""
        self._scaling = scaling
        triangles = self._triangles()
        self._factor_well(lambda: self._gram(triangles))

    def solve(
        self, target: np.ndarray, load: np.ndarray, tolerance: float = np.inf
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return what `LeastSquares.solve` does. No refinement is needed, whatever `tolerance`.

        The dp are eliminated from the right-hand side, dx is solved for, and then each dp follows.
        """
        constraints, program = self._constraints, self._constraints.program
        z11, z22, z12, lines = constraints.cones.split(self._scaling.unscale_dual(target))
        (on_y, on_p, on_cuts), cuts = constraints.parts(load), self._cuts
        line, lambdas = np.split(lines, [len(program.positive)])
        p = ((z11 + constraints.curvature * z22) / 2 + on_p) / self._pivots
        weights = constraints.paired(-z22 - self._coupling[0] * p, z12 - self._coupling[1] * p)
        if cuts:
            weights, kept = cuts.reduced(weights, lambdas + on_cuts)
        defect = program.gathered(weights) @ self._lift + line @ self._positive
        x = self._inverse(defect + on_y @ self._turn)
        forms = program.spread(self._lift @ x)
        if cuts:
            forms = program.cuts.shifted(forms, lambdas := cuts.lambdas(kept, forms))
        moved = self._coupling[0] * forms[:, 0].ravel() + self._coupling[1] * forms[:, 1].ravel()
        p -= moved / self._pivots
        image = constraints.entries(p, forms, np.append(self._positive @ x, lambdas))
        change = np.concatenate([self._turn @ x, p, lambdas])
        return change, image, target - self._scaling.scale(image)

    def _triangles(self) -> list[np.ndarray]:
        """Return each batch's triangles [block, row, row], which multiply its rows of the lift.

        A block's rows are written in its own combinations, those of V and then those of U. QR
        reduces them to a triangle with the same Gram matrix, and only that is lifted.
        """
        program, scaling = self._constraints.program, self._scaling
        k11, k21, k22 = scaling.k11, scaling.k21, scaling.k22
        # In the orthonormal coordinates (X11 / sqrt 2, X22 / sqrt 2, X12) of K X K^T, where K
        # is the matrix of `cones.Scaling` and has nothing to do with the curvature k,
        # P = (p1, p2, p3), A = (0, a2, 0) and B = (0, b2, b3).
        p1, p3 = k11 * k11 / math.sqrt(2), k11 * k21
        p2 = (k21 * k21 + self._constraints.curvature * k22**2) / math.sqrt(2)
        a2, b2, b3 = -math.sqrt(2) * k22 * k22, math.sqrt(2) * k21 * k22, k11 * k22
        side = np.sqrt(p1 * p1 + p3 * p3)
        self._pivots = side * side + p2 * p2  # P . P
        self._coupling = p2 * a2, p2 * b2 + p3 * b3  # P . A and P . B
        # Two unit vectors are orthogonal to P. Along (-p1 p2, side**2, -p2 p3) / (side length),
        # both A and B have a component. Along (-p3, 0, p1) / side, only B has one.
        length, shape = np.sqrt(self._pivots), (*program.curvature.shape, 1)
        entries = [a2 * side / length, (b2 * side - b3 * p2 * p3 / side) / length, b3 * p1 / side]
        shared_v, shared_u, u_only = self._with_cuts(np.array(entries)).reshape(3, *shape)
        _, _, discs, width = program.basis.shape

        def of_batch(batch: tuple[slice, slice]) -> np.ndarray:
            blocks = batch[0]
            v = program.basis[blocks, 0]
            u = program.basis[blocks, 1, :, : program.used[blocks.start, 1].sum()]
            rows = np.zeros((len(v), discs + min(u.shape[1:]), width + u.shape[2]))
            np.multiply(v, shared_v[blocks], out=rows[:, :discs, :width])
            np.multiply(u, shared_u[blocks], out=rows[:, :discs, width:])
            rows[:, discs:, width:] = np.linalg.qr(u * u_only[blocks], mode="r")
            return np.asarray(np.linalg.qr(rows, mode="r"))

        return in_threads(of_batch, self._batches)

    def _with_cuts(self, entries: np.ndarray) -> np.ndarray:
        """Return the entries [11, 12 or 22; disc] of each disc's two rows, less any lambdas."""
        cuts, upper = self._constraints.program.cuts, np.triu_indices(2)
        if len(cuts.discs):
            triangles = np.zeros((len(cuts.discs), 2, 2))
            triangles[:, *upper] = entries[:, cuts.discs].T
            self._cuts = CutElimination(cuts, triangles, self._scaling.line[len(self._positive) :])
            entries[:, cuts.discs] = self._cuts.triangles[:, *upper].T
        return entries

    def _gram(self, triangles: list[np.ndarray]) -> np.ndarray:
        """Return the Gram matrix of all rows in the inner unknowns."""
        size = self._constraints.size

        def of_batch(index: int) -> np.ndarray:
            own, lift = triangles[index], self._lift[self._batches[index][1]]
            rows = (own @ lift.reshape(len(own), -1, size)).reshape(-1, size)
            return rows.T @ rows

        lines = self._scaling.line[: len(self._positive), None] * self._positive
        return sum(in_threads(of_batch, range(len(triangles))), lines.T @ lines)

    def _renew(self, inverse: np.ndarray) -> None:
        self._lift = blas.dtrmm(1.0, inverse, self._lift.T, trans_a=True, overwrite_b=True).T
        self._turn, self._positive = self._turn @ inverse, self._positive @ inverse
