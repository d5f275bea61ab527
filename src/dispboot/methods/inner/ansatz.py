"""An ansatz that is analytic and exactly crossing symmetric.

With the functions f_n of `basis`, the amplitude less its scalar poles is

    M / (32 pi) = sum_n a_n (f_n(s) + f_n(t) + f_n(u))
                + sum_nm b_nm (f_n(s) f_m(t) + f_n(t) f_m(u) + f_n(u) f_m(s)),

where b is symmetric and n + m <= nmax. The unknowns are the a_n, then the b_nm with n >= m, then
the squared couplings.

With flavours (`physics.flavours`) there are no poles, and with a symmetric e the ansatz is

    A(s | t, u) / (32 pi) = sum_n a_n f_n(s) + b_n (f_n(t) + f_n(u))
                          + sum_nm d_nm f_n(s) (f_m(t) + f_m(u)) + e_nm f_n(t) f_m(u).

There is no constant term, which would break unitarity at infinite energy. And f_0 enters the
products: without that, no pole of mass 1 is unitary at high energy and high spin together.

With f_0, the scattering lengths are in general infinite. So a question about those is put to the
*regular* ansatz, in which f_0 is replaced by 0. Its amplitudes keep the same list of unknowns, and
those that multiply f_0 vanish.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dispboot.methods.inner.basis import Basis
from dispboot.methods.inner.problem import InnerProblem
from dispboot.methods.inner.unknowns import Flavoured, OneScalar
from dispboot.methods.observables import row_of
from dispboot.physics.angular import above_the_axis, angular_rule
from dispboot.physics.flavours import OF_M, Orders
from dispboot.physics.kinematics import ABOVE_T_CUT, THRESHOLD, Points, crossed
from dispboot.physics.normalisation import COUPLING_UNIT_OVER_PI, coupling_unit
from dispboot.physics.observables import Observable
from dispboot.physics.theory import Theory
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.reals import Reals, pi, reals, sqrt, working_precision

# The rows of observables have these bits, and are worked out with the guard bits more.
ROW_BITS, _GUARD_BITS = 126, 42


class Ansatz:
    """The functions and the unknowns of one problem."""

    def __init__(self, problem: InnerProblem, is_regular: bool = False) -> None:
        self.theory, self.is_regular = problem.theory, is_regular
        self.problem, self.basis = problem, Basis(problem, is_regular)
        self.layout = (Flavoured if self.theory.has_flavours else OneScalar)(problem.nmax)
        self.positive = [particle.coupling.name for particle in problem.theory.particles]
        self.size = len(self.layout.degrees) + len(self.positive)
        # These are the places of the unknowns that multiply f_0.
        self.singular = np.flatnonzero(self.layout.degrees == 0)

    def couplings(self, unknowns: np.ndarray) -> np.ndarray:
        """Return the squared couplings among the unknowns."""
        return unknowns[len(self.layout.degrees) :]

    def row_of(self, observable: Observable) -> Fixed:
        """Return an observable's row, as [1, unknown]."""
        return row_of(observable, ExactRows(self, observable.orders(self.theory.flavours)))

    def values(
        self, unknowns: np.ndarray, s: np.ndarray, t: np.ndarray, orders: Orders = OF_M
    ) -> np.ndarray:
        """Return an amplitude, by default M, less its scalar poles, at flat arrays of s and t.

        A real s on a cut must carry a tiny imaginary part. A t above 4 is read as t + i0. The terms
        cancel, so they are summed in the machine's longest floating-point numbers.
        """
        singles, pairs = self.layout.terms(unknowns.astype(np.longdouble), orders)
        s, t = (x.astype(np.clongdouble) for x in (s, t + ABOVE_T_CUT * (t > 4)))
        each = self.basis(np.sqrt(4 - np.stack([s, t, crossed(s, t)])))
        total = each * singles[:, None] + (each @ pairs) * np.roll(each, -1, axis=0)
        return coupling_unit() * total.sum(axis=(0, 2)).astype(complex)


@dataclass(frozen=True)
class ExactRows:
    """One amplitude of an ansatz in high precision, as `observables.AmplitudeRows` asks for it."""

    ansatz: Ansatz
    orders: Orders = OF_M
    bits, has_higher_threshold_poles = ROW_BITS, True

    @property
    def size(self) -> int:
        return self.ansatz.size

    @property
    def theory(self) -> Theory:
        return self.ansatz.theory

    @property
    def positive(self) -> list[str]:
        return self.ansatz.positive

    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        """Return it less its scalar poles, below the cuts: for each t, an array [s, unknown]."""
        with working_precision(bits + _GUARD_BITS):
            return [self._at(bits, energies, t) for t, energies in points.items()]

    def wave(self, bits: int, spin: int, s: Fraction, above: Fraction) -> Reals:
        """Return a_l(s + i `above`) less its scalar poles, by the integral over the angle."""
        energy, functions = above_the_axis(s, above), self.ansatz.basis
        ts, weights = angular_rule(self.theory.nearest_singularity, spin, energy)
        (in_s,) = functions(sqrt(np.array([4 - energy], dtype=object)))
        in_t, in_u = (functions(sqrt(4 - x)) for x in (ts, crossed(energy, ts)))
        singles = [in_s * weights.sum(), weights @ in_t, weights @ in_u]
        pairs = [np.outer(in_s, singles[1]), (in_t.T * weights) @ in_u, np.outer(singles[2], in_s)]
        row = self.ansatz.layout.row(self.orders, singles, pairs) * COUPLING_UNIT_OVER_PI
        return np.append(row, reals([0] * len(self.positive)))

    def _at(self, bits: int, energies: Sequence[Fraction], t: Fraction) -> Fixed:
        below: Any = [[THRESHOLD - x for x in (s, t, crossed(s, t))] for s in energies]
        each = self.ansatz.basis(sqrt(np.array(list(map(reals, below))))).swapaxes(0, 1)
        pairs = each[..., None] * np.roll(each, -1, axis=0)[:, :, None]  # [i, s, n, m]
        rows = self.ansatz.layout.row(self.orders, list(each), list(pairs))
        couplings = Fixed.zeros((len(energies), len(self.positive)))
        exact = Fixed.from_reals(rows * coupling_unit(pi()), low_for(bits))
        return concatenate([exact, couplings], 1)
