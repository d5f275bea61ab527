"""How high in energy the paper's collocation can be trusted.

The collocation extrapolates Re M, as a polynomial in tu, from its t nodes to all physical angles.
If Re M is singular at t = t*, that converges only up to the reach, s - 4 = 2 (1 + sqrt(2)) t*.
Further up, a solution must weaken its singularity, and the estimate collapses. The limits below
are where couplings and min g0 were seen to lose a tenth or more; docs/method.md has examples.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.kinematics import THRESHOLD, falloff_slope
from dispboot.physics.theory import Particle

_REACH = 2 * (1 + math.sqrt(2))
# The singularity at t* is either a cut or the pole of a spinning state, and most limits have a
# value for each. All of them are empirical.
# The automatic collocation ends at s = 4 + this times t*, just past the reach. An earlier end
# imposes less crossing. With 6, the coupling of a spinning state can collapse from lmax 36 on.
_END = 5
# Its t window is this share of t*. A narrower one beside a pole lets a coupling overshoot.
_WINDOW_FOR_A_CUT, _WINDOW_FOR_A_POLE = Fraction(1, 2), Fraction(17, 20)
# A collocation can go this many times as far as its reach, with a tied or with a free subtraction.
# The last limit holds for either if the waves are too few.
_TIED_FOR_A_CUT, _TIED_FOR_A_POLE, _FREE, _WITH_FEW_WAVES = 2.4, 2.0, 3.0, 1.5
# From the first of these lmax on, the second number is the limit for a tied pole.
_MANY_WAVES, _TIED_WITH_MANY_WAVES = 36, 1.6
# The waves are too few if rho**lmax is above exp(-this). The first two limits are for the end of
# the collocation, and the last is for the end of the projection.
_LEAST_FALL, _LEAST_FALL_FOR_A_TIED_POLE, _LEAST_FALL_AT_SMAX = 11, 15, 6


def automatic_collocation(particles: Sequence[Particle]) -> tuple[Fraction, Fraction]:
    """Return the energy and the t window of `collocate_to: auto`."""
    cut = min([THRESHOLD, *_pair_cuts(particles)])
    end = THRESHOLD + _END * cut
    if poles := [b.mass2 for b in particles if b.spin]:
        return min(end, THRESHOLD + _END * min(poles)), _WINDOW_FOR_A_POLE * min(poles)
    return end, _WINDOW_FOR_A_CUT * cut


def is_beyond_reach(problem: DispersiveProblem) -> bool:
    """Tell whether the collocation goes so far past its reach that an estimate can collapse."""
    cuts, poles = _pair_cuts(problem.theory.particles), [b.mass2 for b in problem.theory.spinning]
    nearest = min([THRESHOLD, *cuts, *poles])
    fall = _fall(problem.lmax, problem.collocation_end, nearest)
    if _reaches(problem, nearest) > _WITH_FEW_WAVES and fall < _LEAST_FALL:
        return True
    if not _is_tied(problem):
        # A free b(t) absorbs the singularity at the threshold t = 4.
        return any(_reaches(problem, singular) > _FREE for singular in cuts + poles)
    limits = dict.fromkeys([THRESHOLD, *cuts], _TIED_FOR_A_CUT)
    for_a_pole = _TIED_FOR_A_POLE if problem.lmax < _MANY_WAVES else _TIED_WITH_MANY_WAVES
    limits |= dict.fromkeys(poles, for_a_pole)
    # A window that comes right up to the singularity halves the limit. The fourth power, which
    # spares narrow windows, is empirical.
    return any(
        _reaches(problem, singular)
        > limit * (1 - min(float(problem.t_window / singular), 1.0) ** 4 / 2)
        for singular, limit in limits.items()
    )


def lacks_waves(problem: DispersiveProblem) -> bool:
    """Tell whether lmax is too small for the projected energies, or for a pole in a tied b(t)."""
    pole = problem.theory.t_limit
    nearest = min([pole, *_pair_cuts(problem.theory.particles)])
    if problem.collocate_to and _fall(problem.lmax, problem.smax, nearest) < _LEAST_FALL_AT_SMAX:
        return True
    fall = _fall(problem.lmax, problem.collocation_end, pole)
    has_pole = bool(problem.theory.spinning) and _is_tied(problem)
    return has_pole and _reaches(problem, pole) >= 1 and fall < _LEAST_FALL_FOR_A_TIED_POLE


def _is_tied(problem: DispersiveProblem) -> bool:
    return isinstance(problem.relation, TwiceSubtracted) and problem.relation.subtraction == "tied"


def _pair_cuts(particles: Sequence[Particle]) -> list[Fraction]:
    """Return the t* of each scalar: unitarity makes Im M singular at four times its mass2."""
    return [4 * b.mass2 for b in particles if not b.spin]


def _reaches(problem: DispersiveProblem, singular: Fraction) -> float:
    """Return how far the collocation goes, in units of the reach of a singularity."""
    return float((problem.collocation_end - THRESHOLD) / singular) / _REACH


def _fall(lmax: int, s: Fraction, singular: Fraction) -> float:
    """Return -log(rho**lmax), with the rho of (5.6) for a singularity at this t."""
    excess = float(s - THRESHOLD)
    return -lmax * math.log(excess * falloff_slope(excess, float(singular)))
