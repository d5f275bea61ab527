"""The numbers of an inner bound's amplitude (`methods.inner.ansatz`)."""

from typing import Any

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
    """Return the formula of an inner bound. Its coefficients go by their letters in the ansatz."""
    ansatz, theory = Ansatz(problem), problem.theory
    named = ansatz.layout.named(extremum.unknowns.to_floats())
    numbers = {letter: _written(own) for letter, own in named.items()} | {
        "digits": working_digits(extremum.unknowns),
        "centres": ansatz.basis.centres,
        "count": problem.nmax + 1,
        "channels": [channel.orders for channel in theory.channels],
    }
    return Formula("flavoured_ansatz" if theory.has_flavours else "inner_ansatz", numbers, _SUMMARY)


def _written(doubles: np.ndarray) -> Any:
    """Return a vector as decimals, or the rows of a matrix as far as n + m <= nmax."""
    if doubles.ndim == 1:
        return decimals(Fixed.from_floats(doubles))
    return [_written(row[: len(row) - n]) for n, row in enumerate(doubles)]
