"""The values of kernels, on the cut and at the poles of bound states, at the working precision."""

from collections.abc import Sequence
from fractions import Fraction

import gmpy2
import numpy as np

from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.rules import Kernel, Rule
from dispboot.physics.kinematics import SYMMETRIC_POINT
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.theory import Particle
from dispboot.precision.legendre import legendre
from dispboot.precision.reals import Real, Reals, pi, real, reals, working_precision

real_part = np.frompyfunc(lambda value: value.real, 1, 1)
imaginary_part = np.frompyfunc(lambda value: value.imag, 1, 1)


class OnLine:
    """A line's kernels, times dx/ds and `factor`, at some energies."""

    def __init__(self, line: Line, s: Reals, factor: Reals | int = 1) -> None:
        x, slope = line.x(s)
        self._line, self._x, self._slope = line, x, slope * factor
        self._apart = x - real(line.anchor)
        self.pole = self._slope / self._apart
        if start := line.physical_from:
            self._w = line.w(s)
            self._square = np.square(self._w + 1)
            length = real(line.x(start)[0] - line.anchor)
            self._nulls = [np.square(self._square) * (self._slope / length)]

    def kernel(self, kernel: Kernel) -> Reals:
        if kernel.kind == "null":
            while len(self._nulls) <= kernel.argument:
                self._nulls.append(self._nulls[-1] * self._w)
            return self._nulls[int(kernel.argument)]
        if kernel.kind == "anchor":
            return self._square * self.pole
        if kernel.kind == "taylor":
            return self._slope / self._x ** (int(kernel.argument) + 1)
        reach = real(kernel.argument - self._line.anchor)
        return reach * self.pole / (self._apart - reach)

    def total(self, rule: Rule) -> Reals:
        """Of kernels that are all on this line."""
        nulls = {k.argument: real(weight) for k, weight in rule.items() if k.kind == "null"}
        others = (real(weight) * self.kernel(k) for k, weight in rule.items() if k.kind != "null")
        total = sum(others, 0 * self._x)
        if nulls:
            polynomial = [nulls.get(n, 0) for n in range(int(max(nulls)), -1, -1)]
            total = total + np.polyval(np.array(polynomial, object), self._w) * self._nulls[0]
        return total


def terms(lines: Sequence[Line], rule: Rule, s: Reals, factors: Reals) -> Reals:
    """The sum of a rule's kernels on each line, times `factors`: both [energy, line]."""
    return np.stack(
        [
            OnLine(line, s, factors[:, j]).total({k: w for k, w in rule.items() if k.line == j})
            for j, line in enumerate(lines)
        ],
        axis=1,
    )


def pole_terms(
    lines: Sequence[Line], rules: Sequence[Rule], particle: Particle, bits: int
) -> Reals:
    """What each rule gives beyond its integral, for g**2 = 1 and over `coupling_unit`."""
    with working_precision(3 * bits):
        # Kernels that are infinite at the mass itself cancel within their rule.
        mass2 = particle.mass2 + Fraction(1, 2**bits)
        at_pole = [OnLine(line, reals([mass2])) for line in lines]
        # z**2 may be negative.
        cosines = [gmpy2.sqrt(gmpy2.mpc(line.angle(real(mass2 - 4)) + 1)) for line in lines]
        angular = real_part(legendre(np.array(cosines, object), particle.spin)[:, particle.spin])

        def term(kernel: Kernel) -> Real:
            own = at_pole[kernel.line]
            if particle.spin:
                return own.kernel(kernel)[0].real * angular[kernel.line]
            # The rules hold for M less its scalar poles, which only a complex kernel sees.
            if kernel.kind == "anchor":
                constant = real(1 / (mass2 - SYMMETRIC_POINT - lines[kernel.line].a))
                return (own.kernel(kernel) - own.pole)[0].real - constant
            return own.kernel(kernel)[0].real if kernel.kind == "null" else 0

        totals = [sum(real(weight) * term(k) for k, weight in rule.items()) for rule in rules]
        return np.array(totals, object) / coupling_unit(pi())
