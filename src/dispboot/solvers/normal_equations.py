"""The linear algebra of an interior-point step.

Here G is the matrix of `constraints` after the step's `cones.Scaling`. Each direction of `newton`
needs the w and z with

    z = target - G w,    G^T z + load = 0.

So w solves the *normal equations* of a least-squares problem,

    G^T G w = G^T target + load.

They are solved with an upper triangular R that has R^T R = G^T G. The Cholesky factor of the Gram
matrix G^T G is the fast way to R, but it squares the condition number. The QR decomposition of G
does not, and is slower. Any rows with the same Gram matrix may stand in for those of G.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy.linalg import blas, eigh, lapack

from dispboot.solvers.cones import TINY, Cones, Scaling
from dispboot.solvers.constraints import Constraints
from dispboot.threads import in_threads, thread_count

# The values below are empirical.
# A Cholesky pivot over its diagonal entry is the squared sine of the angle between a column and
# the span of those before it. Below this, only about five of the pivot's digits are left.
_LEAST_PIVOT = 1e-11
# LAPACK's QR works on this many columns at once, which sets its speed.
_QR_BLOCK = 96
# QR takes in this many rows at a time, which limits the size of the copy that LAPACK needs.
_QR_ROWS = 2048
# Iterative refinement takes at most this many passes, and ends at one that divides the error by
# less than this factor. Each pass costs as much as the first solve.
_REFINEMENTS, _LEAST_GAIN = 6, 4
# Other solves with the same factor go unrefined only if a checked one was this factor within its
# tolerance at the first pass.
_SAFETY = 10
# These are condition numbers of the rows, with columns of equal length, as LAPACK estimates them.
# A solve loses twice as many digits as they have. Above the first, `Renewing` renews its unknowns.
# Above the second the factor is too inexact for a step, so the Gram matrix is then formed again.
_RENEWED_CONDITION, _MOST_CONDITION = 1e5, 1e6
# This share of the diagonal is added to a Gram matrix that rounding has left without a Cholesky
# factor. The factor then still takes six digits off the condition number.
_SHIFT = 1e-12
# One step renews the unknowns at most this often.
_MOST_RENEWALS = 4


class StandardForm(Protocol):
    """The constraints as a step needs them: `offset` is h, `apply` is G and `adjoint` is G^T."""

    cones: Cones
    offset: np.ndarray

    def apply(self, w: np.ndarray) -> np.ndarray: ...

    def adjoint(self, z: np.ndarray) -> np.ndarray: ...


class LeastSquares:
    """The solution of the normal equations, with the factor R that a subclass makes for each step.

    `needs_refinement` says whether a solve with the present factor has come out too inexact.
    """

    _constraints: StandardForm
    _scaling: Scaling
    _rows: np.ndarray
    needs_refinement: bool

    def solve(
        self, target: np.ndarray, load: np.ndarray, tolerance: float = np.inf
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return w, the unscaled G w in entries, and the scaled z, for a scaled `target`.

        With a finite `tolerance`, the solution is refined until the norm of G^T z + load is within
        it, or no longer falls quickly.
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
            self.needs_refinement |= not error <= tolerance / _SAFETY
            if error <= tolerance or not error < previous / _LEAST_GAIN:
                break
        return w, image, z

    def _inverse(self, defect: np.ndarray) -> np.ndarray:
        """Return (R^T R)^-1 times `defect`."""
        return blas.dtrsv(self._triangle, blas.dtrsv(self._triangle, defect, trans=1))

    def _qr(self) -> None:
        self._triangle = triangular_factor(self._rows)

    def _cholesky(self, gram: np.ndarray) -> bool:
        """Set R to the Cholesky factor of `gram`, and return whether it is accurate enough."""
        self._triangle, failed = lapack.dpotrf(gram, clean=False)
        pivots = np.diagonal(self._triangle) ** 2
        return not failed and bool((pivots > _LEAST_PIVOT * np.diagonal(gram)).all())


class Renewing(LeastSquares, ABC):
    """Equations whose unknowns are *renewed* whenever their rows have drifted from orthonormal.

    The new unknowns are those in which the present factor is the identity. "The inner unknowns" in
    `disc_equations` says why.
    """

    def _factor_well(self, gram: Callable[[], np.ndarray]) -> None:
        """Set R, given a function that forms the Gram matrix in the present unknowns."""
        for _ in range(_MOST_RENEWALS):
            if (condition := self._condition(gram())) > _RENEWED_CONDITION:
                self._renew(lapack.dtrtri(self._triangle)[0])
                self._triangle = np.eye(len(self._triangle), order="F")
            if condition < _MOST_CONDITION:
                return

    def _condition(self, gram: np.ndarray) -> float:
        """Set the Cholesky factor, and return the condition number of the rows, or infinity."""
        self._triangle, failed = lapack.dpotrf(gram)
        if failed:
            self._triangle, _ = lapack.dpotrf(gram + _SHIFT * np.diag(np.diagonal(gram)))
        inverse, _ = lapack.dtrcon(self._triangle / np.sqrt(np.diagonal(gram)))
        return math.inf if failed else 1 / max(inverse, TINY)

    @abstractmethod
    def _renew(self, inverse: np.ndarray) -> None:
        """Multiply the rows from the right by this inverse of R."""


class NormalEquations(LeastSquares):
    """The normal equations of a program, factored anew for each step's scaling.

    The accuracy of a Cholesky factor does not depend on the lengths of the columns, only on the
    angles between them. When those get too small, the unknowns are rotated to the eigenvectors of
    the Gram matrix, which costs a few steps' work once. QR, at three times the work of a step, is
    the last resort, unless `always_qr` asks for it.
    """

    _constraints: Constraints

    def __init__(self, constraints: Constraints, always_qr: bool = False) -> None:
        self._constraints, self._always_qr = constraints, always_qr
        self._rows = np.empty(constraints.factor_shape)

    def factor(self, scaling: Scaling) -> np.ndarray | None:
        """Factor the equations, and return the rotation of the unknowns if one was needed.

        The constraints are then already rotated, and the caller must rotate its point:
        old w = rotation @ new w.
        """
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
    """Return rows^T rows, of which only the upper triangle may be read."""
    if (count := thread_count()) == 1:
        return blas.dsyrk(1.0, rows.T)
    # SciPy's dsyrk holds Python's global lock, so the threads use NumPy's product.
    first, *others = in_threads(lambda part: part.T @ part, np.array_split(rows, count))
    return sum(others, first).T


def triangular_factor(rows: np.ndarray, floor: float = 0.0) -> np.ndarray:
    """Return the upper triangular R with R^T R = rows^T rows + floor**2 I, found by QR."""
    size = rows.shape[1]
    triangle = floor * np.eye(size, order="F")
    for start in range(0, len(rows), _QR_ROWS):
        part = np.asfortranarray(rows[start : start + _QR_ROWS])
        triangle = lapack.dtpqrt(0, min(_QR_BLOCK, size), triangle, part, overwrite_a=True)[0]
    return triangle
