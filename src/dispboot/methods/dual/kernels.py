"""The values of the kernels of `rules`, on the cut and at the poles of bound states.

All values are MPFR numbers, real or complex. On the cut, the caller sets the working precision.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import attrgetter

import gmpy2
import numpy as np

from dispboot.methods.dual.components import count_of, on_the_cut
from dispboot.methods.dual.energies import Energies
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.rules import BELOW_THRESHOLD, UNSUBTRACTED, Kernel, Rule, part_on
from dispboot.physics.kinematics import THRESHOLD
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

    With flavours, each energy has one of the `channels`, and a kernel is also multiplied by the
    share of that channel in its component. `pole` is 1 / (x - x_r), multiplied by the first two.
    """

    def __init__(
        self,
        line: Line,
        s: Reals,
        factor: Reals | int = 1,
        flavours: int = 1,
        channels: np.ndarray | int = 0,
    ) -> None:
        x, slope = line.x(s)
        self._line, self._x, self._slope = line, x, slope * factor
        self._apart = x - real(line.anchor)
        self.pole = self._slope / self._apart
        self._channels = np.broadcast_to(channels, s.shape)
        self._shares = on_the_cut(line, s, flavours, self._channels) if flavours > 1 else []
        if start := line.physical_from:
            self._w = line.w(s)
            length, square = real(line.x(start)[0] - line.anchor), np.square(self._w + 1)
            # These are the factors 1 + w of each component's anchor, and its null kernels so far.
            self._damping = [square, self._w + 1, 1][: count_of(flavours)]
            nulls = (own * square * (self._slope / length) for own in self._damping)
            self._nulls = [[self._shared(own, k)] for k, own in enumerate(nulls)]

    def kernel(self, kernel: Kernel) -> Reals:
        """Return one kernel's values, as [energy]."""
        if kernel.kind == "null":
            nulls = self._nulls[kernel.component]
            while len(nulls) <= kernel.argument:
                nulls.append(nulls[-1] * self._w)
            return nulls[int(kernel.argument)]
        if kernel.kind == "threshold":
            small = real(_FIRST_Q * _Q_RATIO ** int(kernel.argument))
            return self._nulls[kernel.component][0] * small / (1 + small - (1 - small) * self._w)
        return self._shared(self._with_poles(kernel), kernel.component)

    def total(self, rule: Rule) -> Reals:
        """Return the weighted sum of a rule's kernels, all on this line, as [energy]."""
        others = (real(weight) * self.kernel(k) for k, weight in rule.items() if k.kind != "null")
        total, nulls = sum(others, 0 * self._x), [k for k in rule if k.kind == "null"]
        for component in {k.component for k in nulls}:
            own = {k.argument: real(rule[k]) for k in nulls if k.component == component}
            polynomial = np.array([own.get(n, 0) for n in range(int(max(own)), -1, -1)], object)
            total = total + np.polyval(polynomial, self._w) * self._nulls[component][0]
        return total

    def _with_poles(self, kernel: Kernel) -> Reals:
        """Return a kernel of one of the kinds that have poles, without its channel's share."""
        if kernel.kind == "anchor":
            is_damped = kernel.component != UNSUBTRACTED
            return self._damping[kernel.component] * self.pole if is_damped else self.pole
        if kernel.kind == "moment":
            square = self._x - real(3 * self._line.a**2 / 4)
            return self._slope / square ** (int(kernel.argument) + 1)
        if kernel.kind == "taylor":
            return self._slope / self._x ** (int(kernel.argument) + 1)
        # The two poles of the other kinds are put over one denominator, so that they do not cancel.
        if kernel.kind == "remainder":
            edge, below = (self._line.x(s)[0] for s in (THRESHOLD, THRESHOLD - BELOW_THRESHOLD))
            both = self._slope * real(edge - below) / (self._x - real(edge))
            return both / (self._x - real(below)) * (self._channels != kernel.argument)
        reach = real(kernel.argument - self._line.anchor)
        return reach * self.pole / (self._apart - reach)

    def _shared(self, values: Reals, component: int) -> Reals:
        return values * self._shares[component] if self._shares else values


def on_lines(energies: Energies, positions: np.ndarray, excess: Reals) -> Iterator[OnLine]:
    """Yield the kernels of each line with the factors of `energies`. `excess` is s - 4."""
    factors, channels = energies.factors(positions, excess), energies.channels(positions)
    for j, line in enumerate(energies.lines):
        yield OnLine(line, excess + 4, factors[:, j], energies.flavours, channels)


def terms(kernels: Iterable[OnLine], rule: Rule) -> Reals:
    """Return a rule's line terms as [energy, line], given the kernels of each line."""
    return np.stack([own.total(part_on(rule, j)) for j, own in enumerate(kernels)], axis=1)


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
