"""Re a_l above the reach of the collocation, projected from the central lines.

The paper's collocation extrapolates Re M from a narrow window of t to all angles, which fails at
high energy. But every physical point (s, z) lies on one central line of `physics.lines`, and that
line's dispersion relation gives Re M there with no extrapolation. Then, by (2.10),

    Re a_l(s) = (1 / 16 pi) int_0^1 dz P_l(z) Re M(s, z).

The relations of all central lines share one subtraction constant. It is chosen so that Re M equals
that of the paper's relation in the forward direction, at the energy where the collocation ends.
Scalar poles are left out here, since `waves` adds their partial waves exactly.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from dispboot.methods.dispersive import budget, relation
from dispboot.methods.dispersive.angles import AngularRule
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.tables.calibration import calibrate_central
from dispboot.methods.dispersive.tables.transform import GUARD_BITS, CentralTransform
from dispboot.physics.bound_states import central_poles
from dispboot.physics.kinematics import THRESHOLD, falloff_slope
from dispboot.physics.lines import Line
from dispboot.precision.fixed import LIMB_BITS, Fixed, low_for, stack
from dispboot.precision.products import matmul
from dispboot.precision.reals import Reals, real, reals, working_precision
from dispboot.threads import in_threads

# The sums over lines and angles lose at most this many bits to rounding.
_SUM_BITS = 12
# The integral over the angles has at least a double's bits, or half as many if it may be rough.
_LEAST_ANGLE_BITS, _ROUGH_ANGLE_BITS = 56, 28


class Projection:
    """Re M on the central lines that some energies need, and the matrices that give its waves."""

    def __init__(
        self,
        problem: DispersiveProblem,
        bits: int,
        energies: Sequence[Fraction],
        is_rough: bool = False,
    ) -> None:
        """Choose lines and angles that give the forms r of `physics.unitarity` to `bits` places.

        A rough projection takes far fewer lines, and gives Re a_l to about eight digits.
        """
        self._problem, self._energies = problem, energies
        excess = float(min(energies) - THRESHOLD)
        rho = excess * falloff_slope(excess, float(problem.theory.t_limit))
        # The form r has Re a_l over the root of rho**l, which magnifies the errors of Re M. It does
        # so most at the lowest energy.
        lost = math.ceil(-problem.lmax / 2 * math.log2(rho))
        self.bits = -LIMB_BITS * low_for(bits + lost + _SUM_BITS)
        # Where basis functions cancel, so do their errors in the angle, since one rule serves all.
        angle_bits = max(_LEAST_ANGLE_BITS, bits - budget.cancelling_bits(problem)) + lost
        self._angles = AngularRule(problem, _ROUGH_ANGLE_BITS if is_rough else angle_bits, energies)

    def series(self) -> Reals:
        """Return the matrices [energy, l, line] that take `real_part` to 16 pi (2l + 1) Re a_l."""
        with working_precision(self.bits + GUARD_BITS):
            return self._angles.series(low_for(self.bits) - 1)

    def real_part(self, unknowns: Fixed | None = None) -> Fixed:
        """Return Re M [energy, line, unknown], or that of solutions [energy, line, solution]."""
        energies, lines = self._energies, self._angles.lines
        central = _Central(self._problem, self.bits, energies, lines, unknowns)
        return central.on_lines(energies, lines) + central.constant()


def central_constant(problem: DispersiveProblem, bits: int) -> Fixed:
    """Return the subtraction constant that all central lines share: [1, unknown]."""
    return _Central(problem, bits, [], [], None).constant()


class _Central:
    """The relations of the central lines, with a quadrature for these energies and lines."""

    def __init__(
        self,
        problem: DispersiveProblem,
        bits: int,
        energies: Sequence[Fraction],
        lines: Sequence[Line],
        unknowns: Fixed | None,
    ) -> None:
        self._problem, self.bits, self._unknowns = problem, bits, unknowns
        end, ansatz = problem.collocation_end, Ansatz(problem)
        self._forward = Line.central_through(end, Fraction(0))
        rule = calibrate_central(problem, bits, [*energies, end], [*lines, self._forward])
        with working_precision(bits + GUARD_BITS):
            self._transform = CentralTransform(ansatz, ansatz.segments[0], *rule, bits, unknowns)

    def constant(self) -> Fixed:
        """Return the subtraction constant, as [1, column]."""
        at_end = _forward_row(self._problem, self.bits)
        if self._unknowns is not None:
            at_end = matmul(at_end, self._unknowns, low_for(self.bits))
        return at_end - self.on_lines([self._problem.collocation_end], [self._forward])[0]

    def on_lines(self, energies: Sequence[Fraction], lines: Sequence[Line]) -> Fixed:
        """Return Re M without the subtraction constant: the cut and the spinning states."""

        def cut_on(line: Line) -> Fixed:
            with working_precision(self.bits + GUARD_BITS):
                return self._transform.rows(energies, line.t)

        cut, poles = stack(in_threads(cut_on, lines), axis=1), self._pole_terms(energies, lines)
        return relation.with_poles(self._problem, self.bits, cut, poles, self._unknowns)

    def _pole_terms(self, energies: Sequence[Fraction], lines: Sequence[Line]) -> Fixed:
        """Return the terms of the spinning states with g = 1: [energy, line, particle]."""
        particles = self._problem.theory.particles
        with working_precision(self.bits + GUARD_BITS):
            terms = np.full((len(energies), len(lines), len(particles)), real(0), dtype=object)
            for index, particle in enumerate(particles):
                for j, line in enumerate(lines if particle.spin else ()):
                    terms[:, j, index] = central_poles(particle, line, reals(energies))
            return Fixed.from_reals(terms, low_for(self.bits))


def can_project(problem: DispersiveProblem, s: Fraction) -> bool:
    """Tell whether the central lines through the physical angles at s have a dispersion relation.

    A line has one if its t at infinite energy is below the lightest spinning pole. The largest
    such t belongs to the forward direction, and falls from 4/9 at the threshold towards 0.
    Its integral converges slowly near the pole, so t may go only half of the way there.
    """
    return Line.central_through(s, Fraction(0)).t < problem.theory.t_limit / 2


@lru_cache(maxsize=2)
def _forward_row(problem: DispersiveProblem, bits: int) -> Fixed:
    """Return Re M(s, 0) of the paper's relation where the collocation ends: [1, unknown]."""
    return relation.amplitude_rows(problem, bits, {Fraction(0): [problem.collocation_end]})[0]
