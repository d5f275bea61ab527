"""The rho method as a `PrimalMethod`. `methods.interface` says what each function is for."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dispboot.errors import require
from dispboot.methods.interface import Extent, PrimalMethod
from dispboot.methods.rho.ansatz import RhoAmplitude
from dispboot.methods.rho.problem import RhoProblem
from dispboot.methods.rho.rows import RhoRows, rho_bits
from dispboot.precision.fixed import Fixed

# The manual states this limit on the degree. It is a choice, and no limit of the mathematics.
_MOST_NMAX = 40
# The estimates of time and memory take this as the working precision at every size.
_TYPICAL_BITS = 200


class Rho(PrimalMethod):
    problem: RhoProblem

    def check(self) -> None:
        super().check()
        nmax = self.problem.nmax
        require(nmax <= _MOST_NMAX, "truncation.nmax", f"the limit is {_MOST_NMAX}; got {nmax}")
        cause = "method rho takes scalar bound states only"
        require(not self.problem.theory.spinning, "particles", cause)

    def bits(self) -> int:
        return rho_bits(self.problem)

    def extent(self) -> Extent:
        # The count of the unknowns is an estimate, which is close to that of the monomials.
        waves, unknowns = len(self.problem.waves), (self.problem.nmax + 3) ** 2 // 4
        return Extent(waves, unknowns, self.problem.ns, dense_forms=2, working_bits=_TYPICAL_BITS)

    @property
    def work(self) -> int:
        return len(self.problem.waves) ** 3 * self.problem.ns * (self.problem.nmax + 1) ** 2

    @property
    def size_label(self) -> str:
        return f"l{self.problem.lmax}-n{self.problem.nmax}"

    def rows(self, bits: int | None = None, shards: Sequence[Path] = ()) -> RhoRows:
        return RhoRows(self.problem, bits or self.bits())

    def amplitude(self, unknowns: Fixed, energies: np.ndarray, waves: np.ndarray) -> RhoAmplitude:
        return RhoAmplitude(self.problem.nmax, unknowns)

    def t_range(self, s_max: float) -> tuple[float, float]:
        return -s_max, 4.0
