"""Positivity near the forward direction above smax, at a fractional order.

There linear unitarity bounds the D_l of `ansatz`, the imaginary part of a_l exp(i psi), and not
Im a_l itself. So it would let the total cross section go negative. But the dispersion relation
(6.7) gives the sum E(s, t) over all waves with no collocation, and with it, at any energy,

    Im M(s, t) = cos(psi) D(s, t) - sin(psi) E(s, t).

Every Im a_l is positive, and an even P_l is never below -1/2. So Im M(s, 0) >= 0, and
Im M(s, 0) + 2 Im M(s, t) >= 0 at any other t. It is also true that Im M(s, t) <= Im M(s, 0) at
physical angles, but a finite lmax cannot meet that, and imposing it collapses min g0.
"""

from collections.abc import Sequence
from fractions import Fraction

from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.compute import tabulate
from dispboot.methods.dispersive.tables.sampling import Factors, Samples
from dispboot.methods.dispersive.tables.transform import GUARD_BITS
from dispboot.physics.kinematics import THRESHOLD, phase_space
from dispboot.physics.lines import Line
from dispboot.physics.normalisation import wave_unit
from dispboot.precision.fixed import Fixed, concatenate, low_for, stack
from dispboot.precision.products import scaled_rows
from dispboot.precision.reals import cos_sin_pi, pi, reals, working_precision

# These are the values of t. The forward direction comes first, and the others are spread over the
# range of the relation, t > -4.
TRANSFERS = (Fraction(0), Fraction(-2), Fraction(-7, 2))


def forward_forms(
    problem: DispersiveProblem,
    bits: int,
    energies: Sequence[Fraction],
    unknowns: Fixed | None = None,
) -> Fixed:
    """Return Im M(s, 0), then Im M(s, 0) + 2 Im M(s, t) for each other t: [energy, form, column].

    The energies lie above the last split. The unit makes Im M(s, 0) the mean of phase_space Im a_l
    with the weights 2l + 1. The columns are the unknowns, or the solutions in `unknowns`.
    """
    forward, *others = _imaginary_parts(problem, bits, energies, unknowns)
    return stack([forward, *(forward + other + other for other in others)], axis=1)


def _imaginary_parts(
    problem: DispersiveProblem, bits: int, energies: Sequence[Fraction], unknowns: Fixed | None
) -> list[Fixed]:
    """Return Im M [energy, column] at each of the `TRANSFERS`."""
    ansatz, low, parts = Ansatz(problem), low_for(bits), []
    last, weight = ansatz.segments[-1], sum(2 * l + 1 for l in problem.spins)
    integrals = tabulate(problem, bits, energies, TRANSFERS, unknowns)
    with working_precision(bits + GUARD_BITS):
        excess, (cos, sin) = reals(s - THRESHOLD for s in energies), cos_sin_pi(last.phase)
        samples = Samples(ansatz, Factors(ansatz.families_on(last), excess, low - 1), unknowns)
        to_unit = phase_space(excess) / (weight * wave_unit(pi()))
        for index, t in enumerate(TRANSFERS):
            from_d = samples.at(Line.of_fixed(t), excess * 0 + cos / weight).rounded(low)
            from_e = scaled_rows(integrals[:, index], sin * to_unit, low)
            # The last segment's basis functions are the last unknowns. The others have no D here.
            without_d = Fixed.zeros((len(energies), from_e.shape[1] - from_d.shape[1]), low)
            parts.append(concatenate([without_d, from_d], axis=1) - from_e)
    return parts
