"""The linear algebra of an interior-point step: least squares with the scaled constraints."""

from typing import Protocol

import numpy as np
from scipy.linalg import blas, eigh, lapack

from dispboot.solvers.cones import Cones, Scaling
from dispboot.solvers.constraints import Constraints
from dispboot.threads import in_threads, thread_count

# A pivot this far below its diagonal entry means that the Gram matrix is running out of digits.
_LEAST_PIVOT = 1e-11
_QR_BLOCK = 96
_REFINEMENTS = 6


class StandardForm(Protocol):
    """h + G w lies in the cones."""

    cones: Cones
    offset: np.ndarray

    def apply(self, w: np.ndarray) -> np.ndarray: ...

    def adjoint(self, z: np.ndarray) -> np.ndarray: ...


class LeastSquares:
    """Solves with a triangular factor of G^T G, which a subclass makes from its scaled rows."""

    _constraints: StandardForm
    _scaling: Scaling
    _rows: np.ndarray
    needs_refinement: bool

    def solve(
        self, target: np.ndarray, load: np.ndarray, tolerance: float = np.inf
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Find w and the scaled z = target - G w with G^T z + load = 0. Returns w, G w and z.

        Refines until that equation holds to `tolerance`, or no longer improves.
        """
        constraints, scaling = self._constraints, self._scaling
        w, image, z = np.zeros_like(load), np.zeros_like(target), target
        defect = constraints.adjoint(scaling.unscale_dual(z)) + load
        error = np.inf
        for _ in range(_REFINEMENTS):
            change = self._inverse(defect)
            moved = constraints.apply(change)
            trial = z - scaling.scale(moved)
            if tolerance == np.inf:
                return change, moved, trial
            defect = constraints.adjoint(scaling.unscale_dual(trial)) + load
            previous, error = error, float(np.linalg.norm(defect))
            if error < previous:
                w, image, z = w + change, image + moved, trial
            self.needs_refinement |= not error <= tolerance / 10
            if error <= tolerance or not error < previous / 4:
                break
        return w, image, z

    def _inverse(self, defect: np.ndarray) -> np.ndarray:
        return blas.dtrsv(self._triangle, blas.dtrsv(self._triangle, defect, trans=1))

    def _qr(self) -> None:
        self._triangle = triangular_factor(self._rows)

    def _cholesky(self, gram: np.ndarray) -> bool:
        self._triangle, failed = lapack.dpotrf(gram, clean=False)
        pivots = np.diagonal(self._triangle) ** 2
        return not failed and bool((pivots > _LEAST_PIVOT * np.diagonal(gram)).all())


class NormalEquations(LeastSquares):
    """Factors G^T G for one scaling after another, by Cholesky.

    Cholesky's accuracy does not depend on the sizes of the columns, only on their angles. When
    those get too small, the unknowns are turned to the eigenvectors of the Gram matrix, which
    costs a few steps' work once. QR, at three times the work of a step, is the last resort.
    """

    _constraints: Constraints

    def __init__(self, constraints: Constraints, always_qr: bool = False) -> None:
        self._constraints, self._always_qr = constraints, always_qr
        self._rows = np.empty(constraints.factor_shape)

    def factor(self, scaling: Scaling) -> np.ndarray | None:
        """Returns the rotation, if the constraints were turned: old w = rotation @ new w."""
        self._scaling, rotation = scaling, None
        self.needs_refinement = False
        if self._always_qr:
            self._constraints.write_factor(scaling, self._rows)
            self._qr()
            return None
        gram = self._gram()
        if not self._cholesky(gram):
            rotation = np.ascontiguousarray(eigh(gram, lower=False, driver="evd")[1][:, ::-1])
            self._constraints.rotate(rotation)
            if not self._cholesky(self._gram()):
                self._qr()
        return rotation

    def _gram(self) -> np.ndarray:
        self._constraints.write_factor(self._scaling, self._rows)
        return gram_of(self._rows)


def gram_of(rows: np.ndarray) -> np.ndarray:
    """Only its upper triangle is to be read."""
    if (count := thread_count()) == 1:
        return blas.dsyrk(1.0, rows.T)
    # SciPy's would hold Python's lock.
    first, *others = in_threads(lambda part: part.T @ part, np.array_split(rows, count))
    return sum(others, first).T


def triangular_factor(rows: np.ndarray, floor: float = 0.0) -> np.ndarray:
    """R of the QR decomposition of a tall matrix under `floor` times the identity."""
    size = rows.shape[1]
    triangle = floor * np.eye(size, order="F")
    for start in range(0, len(rows), 2048):
        slab = np.asfortranarray(rows[start : start + 2048])
        triangle = lapack.dtpqrt(0, min(_QR_BLOCK, size), triangle, slab, overwrite_a=True)[0]
    return triangle
