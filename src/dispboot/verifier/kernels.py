"""The kernel and the scattering angle on each line, and the pieces of the energy axis.

With s' = s - 4/3, and likewise t' and u', crossing makes the amplitude a function of

    x = (s'**2 + t'**2 + u'**2) / 2,        y = s' t' u'.

On a line y = c - a x, the variable x and the cosine z of the scattering angle are

    x = (s'**3 - c) / (s' - a),        z**2 = (4 x - 3 s'**2) / (s - 4)**2.

From here on t stands for a + 4/3. A line with c = a**3 has that fixed momentum transfer. A central
line has c = 0, and reaches it at high energy. The kernel of a line is

    f = sum_k weight_k (1 / (x - x_k) - 1 / (x - x_r)) + sum_n taylor_n / x**(n + 2) + F,
    F = anchor (1 + w)**2 / (x - x_r) + (1 + w)**4 sum_n null_n w**n / (x_c - x_r),
    w = (1 - q) / (1 + q),        q**2 = (x_c - x) / (x_c - x_r),

with the coefficients of its `certificate.Line`. The point x_r is called the anchor. Only a line
with t <= 0 has the part F, whose cut starts at x_c = x(s_c), where s_c = 4 - t at fixed t and
s_c = 4/3 - 3 a on a central line. For s >= s_c the line is called physical, since 0 <= z**2 <= 1
there. Everywhere else f is real.

The energy variable is eps = 1/s, which runs from 1/4 at threshold to 0. Each function is scaled by
the power of eps that keeps it regular at eps = 0, so that a ball can contain infinite energy.

The range of eps is cut into pieces, each with a variable tau from 0 to 1 (see `Piece`). Lemma 2 of
docs/certificates.md writes the integral that is to be bounded in the terms c_j of the lines j:

    ds x'(s) f_j / (2 pi S) = tau**p c_j dtau,        v_l + i u_l = sum_j c_j P_l(z_j),
    integral = sum_pieces sum_l (2 l + 1) int dtau tau**p B(v_l, u_l).

Here S = sqrt(1 - 4/s), l is even, B is `models.gain`, and u_l is not the Mandelstam variable.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count, pairwise, repeat
from operator import add, mul

from flint import acb, acb_poly, arb

from dispboot.verifier.balls import ball
from dispboot.verifier.certificate import Line
from dispboot.verifier.terms import CENTRE

# This is x_r. Any x_r below the cuts would give valid sum rules, but the coefficients in a
# certificate refer to this one.
ANCHOR = Fraction(-64)


def x_of(line: Line, s: Fraction) -> Fraction:
    """Return x at the energy s on the line, exactly."""
    return ((s - CENTRE) ** 3 - line.c) / (s - CENTRE - line.a)


class Kernel:
    """The kernel f(x) and the angle on one line, in balls at the working precision.

    `edge` is 1/s_c, so that the line is physical for eps <= edge. It is 0 on a line with t > 0,
    which has no F and is never counted as physical.

    Every x is measured from an origin: 3 a**2 / 4 at fixed t, where x - origin = (s - 2 + t/2)**2,
    and 0 on a central line. `anchor_x` is x_r - origin, and `anchor` is the coefficient in F.

    Each formula uses the variable as few times as it can, since every further use widens the
    resulting ball.
    """

    def __init__(self, line: Line) -> None:
        t, self.is_fixed = line.a + CENTRE, line.c == line.a**3
        self.t, self._centre = ball(t), ball(CENTRE)
        parts = [(arb(1), line.poles), (32 * arb.pi(), line.times_32pi)]
        self.anchor = sum((factor * ball(own.anchor) for factor, own in parts), arb(0))
        origin = 3 * line.a**2 / 4 if self.is_fixed else 0
        self.anchor_x = ball(ANCHOR - origin)
        # Each difference of poles is taken as weight (x_k - x_r) / ((x - x_k) (x - x_r)).
        self._differences = [
            (acb(ball(x - origin)), acb(factor * ball(weight * (x - ANCHOR))))
            for factor, own in parts
            for x, weight in own.differences
        ]
        self._taylor, self.edge = [ball(weight) for weight in line.taylor], Fraction(0)
        if t <= 0:
            s = 4 - t if self.is_fixed else CENTRE - 3 * line.a
            length, self.edge = x_of(line, s) - ANCHOR, 1 / s
            self._null = acb_poly([ball(weight / length) for weight in line.null])
            self._scale = ball(s / length).sqrt()

    def angle(self, eps: acb) -> acb:
        """Return (z**2 - 1) (1 - 4 eps)**2 / (4 eps), which is regular at eps = 1/4 and at 0.

        This equals -stu/s**2 in the Mandelstam variables, and tends to t at high energy.
        """
        if self.is_fixed:
            return self.t * (1 - (4 - self.t) * eps)
        return self.t * self.x(eps)[0] - self._centre**3 * eps * eps

    def excess(self, eps: acb) -> acb:
        """Return z**2 - 1, the alpha of lemma 3."""
        return 4 * eps * self.angle(eps) / (1 - 4 * eps) ** 2

    def x(self, eps: acb) -> tuple[acb, acb]:
        """Return the scaled x, which is (x - origin) eps**2, and the scaled slope eps dx/ds."""
        if self.is_fixed:
            nu = 1 - (2 - self.t / 2) * eps
            return nu * nu, 2 * nu
        shifted = 1 - self._centre * eps
        ratio = shifted / (1 - self.t * eps)
        return shifted * shifted * ratio, ratio * ratio * 2 * self._turn(eps)

    def rational(self, eps: acb, x: acb) -> acb:
        """Return (f - F) / eps**4, given the scaled x of `Kernel.x`."""
        square = eps * eps
        poles = sum([weight / (x - own * square) for own, weight in self._differences], acb(0))
        taylor = sum(w * square**n / x ** (n + 2) for n, w in enumerate(self._taylor))
        return poles / (x - self.anchor_x * square) + taylor

    def cut(self, eps: acb, x: acb, root: acb) -> acb:
        """Return F / eps**4, given the scaled x of `Kernel.x` and root = sqrt(eps - edge).

        The caller chooses the branch of the root, and with it that of

            eps q = root sqrt(s_c / (x_c - x_r)) bend.

        At fixed t, bend = 1. On a central line x - x_c = (s - s_c) (s' - 3 a / 2)**2 / (s - t), so
        that bend = eps (s' - 3 a / 2) / sqrt(1 - t eps).
        """
        if not self.edge:
            return acb(0)
        bend = 1 if self.is_fixed else self._turn(eps) * (1 - self.t * eps).rsqrt(analytic=True)
        factor = 2 / (eps + root * self._scale * bend)  # (1 + w) / eps
        null = factor * factor * self._null(eps * factor - 1)
        return factor * factor * (self.anchor / (x - self.anchor_x * eps * eps) + null)

    def _turn(self, eps: acb) -> acb:
        """Return eps (s' - 3 a / 2). On a central line, dx/ds is proportional to s' - 3 a / 2."""
        return 1 - (3 * self.t - self._centre) / 2 * eps


class Piece:
    """The energies eps = start + span tau**2, for 0 <= tau <= 1.

    `start` is a branch point of the integrand: the threshold 1/4, the edge of a line, or 0. The
    piece reaches half way to a neighbouring one, so `span` has either sign. The square root at
    `start` is proportional to tau, which makes the terms c_j analytic in tau on the whole piece.

    `power` is p. It is 1 from d eps = 2 span tau dtau, but 0 at threshold, where S is proportional
    to tau, and 3 on the last piece, which starts at eps = 0 and gains a factor eps.
    """

    def __init__(self, kernels: list[Kernel], start: Fraction, span: Fraction) -> None:
        self.kernels, self.start, self.span = kernels, start, span
        self.power = {Fraction(1, 4): 0, Fraction(0): 3}.get(start, 1)
        self._start, self._span, self._length = ball(start), ball(span), ball(abs(span))
        self._roots = [self.root_at(kernel.edge) for kernel in kernels]
        self._is_physical = [start + span < kernel.edge for kernel in kernels]

    def eps(self, tau: acb) -> acb:
        return self._start + self._span * tau * tau

    def terms(self, tau: acb) -> list[acb]:
        """Return the term c_j of each line. A term is not finite if `tau` touches a pole or a cut.

        The factors 1/eps**2 of ds, 1/eps of dx/ds and eps**4 of f leave one eps in the measure. The
        powers of tau that `power` counts are left out of that eps and of S.
        """
        eps, span, terms = self.eps(tau), self._length, []
        phase_space = (1 - 4 * eps).sqrt(analytic=True) if self.power else 2 * span.sqrt()
        measure = (eps if self.start else span) * span / (arb.pi() * phase_space)
        for kernel, root in zip(self.kernels, self._roots, strict=True):
            x, slope = kernel.x(eps)
            cut = kernel.cut(eps, x, root(tau, eps))
            terms.append(measure * slope * (kernel.rational(eps, x) + cut))
        return terms

    def root_at(self, edge: Fraction) -> Callable[[acb, acb], acb]:
        """Return sqrt(eps - edge) as a function of tau and its eps, analytic in tau on this piece.

        Where eps < edge it is -i sqrt(edge - eps), the value on the upper side of the cut in s.
        """
        side, phase = (acb(1), acb(1)) if self.start + self.span > edge else (acb(-1), acb(0, -1))
        slope, point = phase * self._length.sqrt(), acb(ball(edge))
        if edge == self.start:
            return lambda tau, eps: tau * slope
        return lambda tau, eps: phase * (side * (eps - point)).sqrt(analytic=True)

    def physical_sum(self, sizes: list[arb]) -> arb:
        """Return the sum of `sizes`, one for each line, over the lines that are physical here.

        Only these lines contribute to u, since the terms of the others are real.
        """
        pairs = zip(sizes, self._is_physical, strict=True)
        return sum((size for size, is_physical in pairs if is_physical), arb(0))

    def energies(self, start: arb, end: arb) -> str:
        """Return the range of s for tau from `start` to `end`, as text for messages."""
        high, low = sorted(float(self.eps(acb(tau)).real) for tau in (start, end))
        return f"s from {1 / low:.10g} to {f'{1 / high:.10g}' if high else 'infinity'}"


def pieces_of(kernels: list[Kernel]) -> list[Piece]:
    """Return the pieces that tile all energies, in order from threshold to infinity.

    Each interval between neighbouring branch points gives two, from either end to its middle.
    """
    edges = sorted({Fraction(1, 4), Fraction(0), *(k.edge for k in kernels)}, reverse=True)
    halves = [half for one, other in pairwise(edges) for half in ((one, other), (other, one))]
    return [Piece(kernels, one, (other - one) / 2) for one, other in halves]


def legendre(angles: list[arb]) -> Iterator[list[arb]]:
    """Yield P_0, P_2, P_4 and so on, each as a list over the given values of alpha = z**2 - 1.

    The recurrence is that of lemma 3d, whose E_l is `flux`. It needs no z, which can be imaginary.
    """
    values, flux = [arb(1)] * len(angles), [arb(0)] * len(angles)
    for l in count(0, 2):
        yield values
        weight, step = arb(2 * l + 1), ball(Fraction(2 * l + 3, (l + 1) * (l + 2)))
        # Much of a proof's time is spent here, and `map` is quicker than a comprehension.
        flux = list(map(add, flux, map(mul, repeat(weight), map(mul, angles, values))))
        values = list(map(add, values, map(mul, repeat(step), flux)))
