"""The total cross section above smax, at a fractional order.

There the linear rows bound the discontinuity D of E + iD = a_l exp(i psi), and not Im a_l itself.
So they would let the total cross section go negative. In the forward direction the dispersion
relation (6.7) gives E with no collocation, so that Im M(s, 0) >= 0 can be imposed at any energy:

    Im M(s, 0) = cos(psi) D(s, 0) - sin(psi) E(s, 0),

where D(s, 0) and E(s, 0) are the sums over all waves.
"""

from collections.abc import Sequence
from fractions import Fraction

from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.tables.compute import tabulate
from dispboot.methods.dispersive.tables.sampling import Samples
from dispboot.methods.dispersive.tables.transform import GUARD_BITS
from dispboot.physics.kinematics import phase_space
from dispboot.physics.lines import Line
from dispboot.physics.normalisation import wave_unit
from dispboot.physics.problem import THRESHOLD, Problem
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import scaled_rows
from dispboot.precision.reals import cos_sin_pi, pi, reals, working_precision


def forward_forms(
    problem: Problem, bits: int, energies: Sequence[Fraction], unknowns: Fixed | None = None
) -> Fixed:
    """Return Im M(s, 0) above the last split, as a mean of phase_space Im a_l over the waves.

    The weights are 2l + 1. The result is [energy, unknown], or [energy, solution] for `unknowns`.
    """
    ansatz, low = Ansatz(problem), low_for(bits)
    last = ansatz.segments[-1]
    dispersive = tabulate(problem, bits, energies, [Fraction(0)], unknowns)[:, 0]
    with working_precision(bits + GUARD_BITS):
        excess, (cos, sin) = reals(s - THRESHOLD for s in energies), cos_sin_pi(last.phase)
        weight = sum(2 * l + 1 for l in problem.spins)
        samples = Samples(ansatz, last, excess, low - 1, unknowns)
        absorptive = samples.at(Line.of_fixed(Fraction(0)), excess * 0 + cos / weight).rounded(low)
        to_mean = phase_space(excess) / (weight * wave_unit(pi()))
        dispersive = scaled_rows(dispersive, sin * to_mean, low)
    # The last segment's basis functions are the last unknowns, and the others have no D here.
    others = Fixed.zeros((len(energies), dispersive.shape[1] - absorptive.shape[1]), low)
    return concatenate([others, absorptive], axis=1) - dispersive
