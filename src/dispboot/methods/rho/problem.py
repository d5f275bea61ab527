"""The settings of the crossing-symmetric ansatz."""

from dataclasses import dataclass

from dispboot.methods.problem import PrimalProblem


@dataclass(frozen=True, kw_only=True)
class RhoProblem(PrimalProblem):
    method = "rho"
    sizes = ("lmax", "nmax", "ns")

    nmax: int  # the highest degree of a monomial
    ns: int  # the number of energies at which unitarity is imposed
