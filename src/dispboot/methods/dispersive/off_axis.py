"""A partial wave at a complex energy above the real axis, as a row over the unknowns.

It continues the wave whose unitarity the program imposes. So M is taken at the complex s on the
same real lines as for a real s: at the t nodes up to the end of the collocation, and on the central
lines of `projection` above it. The same combination of those values then gives a_l.

Each integral along the cut is a Gauss sum, with the defect for its complex pole, as in
`tables.transform`. So a narrow resonance takes no more nodes than a broad one.
"""

from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from dispboot.methods.dispersive import grids, relation
from dispboot.methods.dispersive.angles import AngularRule
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.projection import central_constant
from dispboot.methods.dispersive.tables.calibration import calibrate, calibrate_central
from dispboot.methods.dispersive.tables.nodes import SplitCut, WholeCut
from dispboot.methods.dispersive.tables.sampling import Factors, Samples
from dispboot.methods.dispersive.tables.transform import GUARD_BITS
from dispboot.physics.angular import above_the_axis
from dispboot.physics.bound_states import central_poles, spinning_poles
from dispboot.physics.kinematics import THRESHOLD, cosine, phase_space
from dispboot.physics.lines import Line, central_kernel
from dispboot.physics.normalisation import WAVE_UNIT_OVER_PI, wave_weights
from dispboot.precision.fixed import Fixed, low_for
from dispboot.precision.legendre import even_interpolation, legendre
from dispboot.precision.reals import Reals, parts, pi, real, reals, sqrt, working_precision

# The interpolation between the central lines aims for this many bits at real energies. It loses
# some of them at a complex one, and must keep a double's. The margin is empirical.
_ANGLE_BITS = 96
# Off the axis the basis functions grow by up to this many bits for each degree, and then cancel.
_BITS_A_DEGREE = 3


def complex_wave(
    problem: DispersiveProblem, bits: int, spin: int, s: Fraction, above: Fraction
) -> Reals:
    """Return a_l(s + i `above`) less its scalar poles, for the twice-subtracted relation."""
    place, end = problem.spins.index(spin), problem.collocation_end
    degree = max(family.kmax for family in Ansatz(problem).families)
    with working_precision(bits + GUARD_BITS + _BITS_A_DEGREE * degree):
        energy = np.array([above_the_axis(s, above)], dtype=object)
        if s <= end:
            ts = grids.t_nodes(problem)
            series = even_interpolation(cosine(energy - 4, reals(ts)))[place]
            # The nodes are those for a real energy that is as far from the threshold.
            alike = (THRESHOLD + Fraction(abs(complex(s - THRESHOLD, above))),)
            (quadrature,) = calibrate(problem, bits, dict.fromkeys(ts, alike)).on(Ansatz(problem))
            cut = _Cut(problem, bits, energy, *quadrature[1:])
            rows = np.array([cut.at_fixed(t) for t in ts])
            rows += relation.node_subtraction(problem, bits).to_reals()
        else:
            angles = AngularRule(problem, _ANGLE_BITS, [s])
            moments, (to_angles,) = angles.factors(energy)
            series, lines = moments[place] @ to_angles, angles.lines
            cut = _Cut(problem, bits, energy, *calibrate_central(problem, bits, [s], lines))
            rows = np.array([cut.on_central(line) for line in lines])
            rows += central_constant(problem, bits).to_reals()
        return series @ rows / wave_weights([spin], pi())[0]


class _Cut:
    """M less its subtraction at one complex `energy`, which is an array with one entry."""

    def __init__(
        self,
        problem: DispersiveProblem,
        bits: int,
        energy: Reals,
        variable: WholeCut | SplitCut,
        count: int,
    ) -> None:
        self._problem, self._ansatz, self._s = problem, Ansatz(problem), energy
        nodes, self._low = variable.nodes(count, bits), low_for(bits) - 1
        self._mu = nodes.excess + 4
        self._measure = WAVE_UNIT_OVER_PI * nodes.measure / phase_space(nodes.excess)
        factors = Factors(self._ansatz.families, nodes.excess, self._low - 1)
        self._samples = Samples(self._ansatz, factors, None)
        defect = nodes.rule.pole_defect(variable.variable(energy - 4)) + gmpy2.mpc(0, pi())
        self._at_pole = WAVE_UNIT_OVER_PI * defect / phase_space(energy - 4)

    def at_fixed(self, t: Fraction) -> Reals:
        """Return the row on the line of fixed t."""
        (s,), particles = self._s, self._problem.theory.particles
        kernel = sum(c / (self._mu - x) for x, c in self._problem.relation.kernel_poles(s, real(t)))
        poles = [
            spinning_poles(real(b.mass2), b.spin, s, real(t)) if b.spin else 0 for b in particles
        ]
        return self._row(Line.of_fixed(t), kernel, poles)

    def on_central(self, line: Line) -> Reals:
        """Return the row on a central line."""
        weights, at_nodes, (x,) = central_kernel(line, self._mu, self._s)
        particles = self._problem.theory.particles
        poles = [central_poles(b, line, self._s)[0] if b.spin else 0 for b in particles]
        return self._row(line, weights * x / (at_nodes - x), poles)

    def _row(self, line: Line, kernel: Any, poles: list[Any]) -> Reals:
        """Return the row, given the `kernel` at the nodes and the terms of the bound states."""
        weights = Fixed.from_reals(parts(kernel * self._measure).T, self._low - 2)
        first, second = self._samples.integrated(weights, line, self._low).to_reals()
        excess, spins = self._s - 4, np.array(self._problem.spins)
        (waves,) = legendre(sqrt(line.cosine_squared(excess)), spins[-1])[:, spins]
        angular = (2 * spins + 1).astype(object) * waves * self._at_pole
        at_pole = [
            np.outer(angular[-len(own.spins) :] * own.envelopes(excess), own.polynomials(excess))
            for own in self._ansatz.families
        ]
        row = reals([0] * self._ansatz.size)
        row[: len(first)] = first + 1j * second + np.concatenate(at_pole, axis=None)
        row[self._ansatz.coupling_columns] += np.array(poles, dtype=object)
        return row
