"""The numbers of an inner bound's amplitude (`methods.inner.ansatz`)."""

import numpy as np

from dispboot.export.formulas.formula import Formula, decimals, working_digits
from dispboot.methods.inner.ansatz import Ansatz
from dispboot.methods.inner.problem import InnerProblem
from dispboot.precision.fixed import Fixed
from dispboot.solving.record import Extremum

_SUMMARY = (
    "The amplitude is that of an inner bound. It is exactly crossing symmetric, and its audit is "
    "a check in floating point that it is unitary at all energies and spins."
)


def formula(problem: InnerProblem, extremum: Extremum) -> Formula:
    def written(doubles: np.ndarray) -> np.ndarray:
        return decimals(Fixed.from_floats(doubles))

    ansatz, nmax = Ansatz(problem), problem.nmax
    singles, pairs = ansatz.layout.named(extremum.unknowns.to_floats()).values()
    numbers = {
        "digits": working_digits(extremum.unknowns),
        "centres": ansatz.centres,
        "singles": written(singles),
        "pairs": [written(row[: nmax + 1 - n]) for n, row in enumerate(pairs)],
    }
    return Formula("inner_ansatz", numbers, _SUMMARY)
