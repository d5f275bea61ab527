"""The numbers of a solution of the rho method (`methods.rho.ansatz`)."""

from dispboot.export.formulas.formula import Formula, decimals, working_digits
from dispboot.methods.rho.ansatz import monomials
from dispboot.methods.rho.problem import RhoProblem
from dispboot.solving.record import Extremum

_SUMMARY = (
    "The amplitude is a crossing-symmetric polynomial in the variables rho of the paper's "
    "appendix E. Unitarity was imposed on a grid of energies, for the spins up to lmax."
)


def formula(problem: RhoProblem, extremum: Extremum) -> Formula:
    exponents = monomials(problem.nmax)
    *coefficients, threshold = decimals(extremum.unknowns[: len(exponents) + 1])
    numbers = {
        "digits": working_digits(extremum.unknowns),
        "nmax": problem.nmax,
        "terms": [(*own, d) for own, d in zip(exponents, coefficients, strict=True)],
        "threshold": threshold,
    }
    return Formula("rho_ansatz", numbers, _SUMMARY)
