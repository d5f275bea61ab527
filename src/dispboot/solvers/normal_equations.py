"""The linear algebra of an interior-point step: least squares with the scaled constraints."""

import numpy as np
from scipy.linalg import blas, lapack

from dispboot.solvers.cones import Scaling
from dispboot.solvers.constraints import Constraints

# Beyond this condition number of the factor, its Gram matrix has too few digits left.
_CHOLESKY_CONDITION = 2e7
_QR_BLOCK = 96
_REFINEMENTS = 6


class NormalEquations:
    """Factors G^T G for one scaling after another: by Cholesky, then by QR near the end."""

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._rows = np.empty((constraints.factor_rows, constraints.program.size))
        self.by_qr = False

    def factor(self, scaling: Scaling) -> None:
        self._scaling = scaling
        self._constraints.write_factor(scaling, self._rows)
        if not self.by_qr:
            gram = blas.dsyrk(1.0, self._rows.T)
            self._triangle, failed = lapack.dpotrf(gram, overwrite_a=True, clean=False)
            self.by_qr = bool(failed)
        if self.by_qr:
            self._triangle = triangular_factor(self._rows)

    def solve(
        self, target: np.ndarray, load: np.ndarray | float, tolerance: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Find w and the scaled z = target - G w with G^T z + load = 0. Returns w, G w and z.

        Refines until that equation holds to `tolerance`, or no longer improves.
        """
        constraints, scaling = self._constraints, self._scaling
        w, image, z = np.zeros(self._rows.shape[1]), np.zeros_like(target), target
        defect = constraints.adjoint(scaling.unscale_dual(z)) + load
        error = np.inf
        for _ in range(_REFINEMENTS):
            change = blas.dtrsv(self._triangle, blas.dtrsv(self._triangle, defect, trans=1))
            moved = constraints.apply(change)
            trial = z - scaling.scale(moved)
            if tolerance == np.inf:
                return change, moved, trial
            defect = constraints.adjoint(scaling.unscale_dual(trial)) + load
            previous, error = error, float(np.linalg.norm(defect))
            if error < previous:
                w, image, z = w + change, image + moved, trial
            if error <= tolerance or not error < previous / 4:
                break
        self.error = min(error, previous)
        return w, image, z


def triangular_factor(rows: np.ndarray) -> np.ndarray:
    """R of the QR decomposition of a tall matrix, a slab of rows at a time."""
    size = rows.shape[1]
    triangle = np.zeros((size, size), order="F")
    for start in range(0, len(rows), 2048):
        slab = np.asfortranarray(rows[start : start + 2048])
        triangle = lapack.dtpqrt(0, min(_QR_BLOCK, size), triangle, slab, overwrite_a=True)[0]
    return triangle
