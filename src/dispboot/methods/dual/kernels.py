"""The values of the kernels of `rules`, on the cut and at the poles of bound states.

All values are MPFR numbers, real or complex. On the cut, the caller sets the working precision.
"""

from collections.abc import Sequence
from fractions import Fraction
from operator import attrgetter

import gmpy2
import numpy as np

from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.rules import Kernel, Rule, part_on
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.theory import Particle
from dispboot.precision.legendre import legendre
from dispboot.precision.reals import Real, Reals, pi, real, reals, working_precision

# A pole's terms are taken 2**-bits away from its mass, where they can be huge and cancel. They are
# computed with this multiple of the bits, to leave room for that.
_POLE_PRECISION = 3
# The q_n of the kind "threshold" start at the first, and grow by the second. Near the threshold q
# is about sqrt(4 - s) / 4. Stored functionals depend on these.
_FIRST_Q, _Q_RATIO = Fraction(1, 4000), 4

# An array's own .real and .imag do not reach into the objects that it holds.
real_part = np.frompyfunc(attrgetter("real"), 1, 1)
imaginary_part = np.frompyfunc(attrgetter("imag"), 1, 1)


class OnLine:
    """The kernels of one line at the energies s, each multiplied by dx/ds and by `factor`.

    `pole` is 1 / (x - x_r), multiplied likewise.
    """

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
        """Return one kernel's values, as [energy]."""
        if kernel.kind == "null":
            while len(self._nulls) <= kernel.argument:
                self._nulls.append(self._nulls[-1] * self._w)
            return self._nulls[int(kernel.argument)]
        if kernel.kind == "anchor":
            return self._square * self.pole
        if kernel.kind == "threshold":
            small = real(_FIRST_Q * _Q_RATIO ** int(kernel.argument))
            return self._nulls[0] * small / (1 + small - (1 - small) * self._w)
        if kernel.kind == "moment":
            square = self._x - real(3 * self._line.a**2 / 4)
            return self._slope / square ** (int(kernel.argument) + 1)
        if kernel.kind == "taylor":
            return self._slope / self._x ** (int(kernel.argument) + 1)
        # The two poles of a difference are put over one denominator, so that they do not cancel.
        reach = real(kernel.argument - self._line.anchor)
        return reach * self.pole / (self._apart - reach)

    def total(self, rule: Rule) -> Reals:
        """Return the weighted sum of a rule's kernels, all on this line, as [energy]."""
        nulls = {k.argument: real(weight) for k, weight in rule.items() if k.kind == "null"}
        others = (real(weight) * self.kernel(k) for k, weight in rule.items() if k.kind != "null")
        total = sum(others, 0 * self._x)
        if nulls:
            polynomial = [nulls.get(n, 0) for n in range(int(max(nulls)), -1, -1)]
            total = total + np.polyval(np.array(polynomial, object), self._w) * self._nulls[0]
        return total


def terms(lines: Sequence[Line], rule: Rule, s: Reals, factors: Reals) -> Reals:
    """Return a rule's line terms, x'_j(s) f_j times `factors`. Both are [energy, line]."""
    own = [OnLine(line, s, factors[:, j]).total(part_on(rule, j)) for j, line in enumerate(lines)]
    return np.stack(own, axis=1)


def pole_terms(
    lines: Sequence[Line], rules: Sequence[Rule], particle: Particle, bits: int
) -> Reals:
    """Return what a bound state adds to each rule's integral, as [rule].

    This is T_b / `coupling_unit`, where T_b is the factor of g**2 in "1. The sum rule" of
    docs/certificates.md. For a state of spin J > 0, a kernel f has

        T_b = x'(m**2) f P_J(z),   at s = m**2.

    For a scalar it differs, because the rules are stated for M less its scalar poles. Those poles
    are real on the cut, so only the complex kernels see them.
    """
    with working_precision(_POLE_PRECISION * bits):
        # A kernel can have its own pole exactly at the mass, as when two lines meet there. Such
        # infinities cancel within a rule, so the limit is taken by moving the mass slightly.
        mass2 = particle.mass2 + Fraction(1, 2**bits)
        at_pole = [OnLine(line, reals([mass2])) for line in lines]
        # The root is complex since z**2 may be negative, but P_J is even in z, and so real.
        cosines = [gmpy2.sqrt(gmpy2.mpc(line.angle(real(mass2 - 4)) + 1)) for line in lines]
        angular = real_part(legendre(np.array(cosines, object), particle.spin)[:, particle.spin])

        def term(kernel: Kernel) -> Real:
            own = at_pole[kernel.line]
            if particle.spin:
                return own.kernel(kernel)[0].real * angular[kernel.line]
            if kernel.kind == "anchor":
                # Along the line, the scalar poles tend to this constant at infinity.
                constant = real(1 / (mass2 - lines[kernel.line].t))
                return (own.kernel(kernel) - own.pole)[0].real - constant
            return own.kernel(kernel)[0].real if kernel.kind in ("null", "threshold") else 0

        totals = [sum(real(weight) * term(k) for k, weight in rule.items()) for rule in rules]
        return np.array(totals, object) / coupling_unit(pi())
