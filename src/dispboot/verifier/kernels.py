"""The kernels and angles of the lines, as functions of eps = 1/s that are regular at eps = 0."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, pairwise

from flint import acb, acb_poly, arb

from dispboot.verifier.balls import ball
from dispboot.verifier.certificate import Line

CENTRE, ANCHOR = Fraction(4, 3), Fraction(-64)


def x_of(line: Line, s: Fraction) -> Fraction:
    return ((s - CENTRE) ** 3 - line.c) / (s - CENTRE - line.a)


class Kernel:
    """f(x) on one line. `edge` is the eps below which its angle is physical, or 0.

    Each formula has the variable as few times as it can, since each time widens a ball.
    """

    def __init__(self, line: Line) -> None:
        t, self.is_fixed = line.a + CENTRE, line.c == line.a**3
        self.t, self.anchor, self._centre = ball(t), ball(line.anchor), ball(CENTRE)
        origin = 3 * line.a**2 / 4 if self.is_fixed else 0  # then x - origin is a square
        self.anchor_x = ball(ANCHOR - origin)
        self._differences = [
            (ball(x - origin), ball(w * (x - ANCHOR))) for x, w in line.differences
        ]
        self._taylor, self.edge = [ball(weight) for weight in line.taylor], Fraction(0)
        if t <= 0:
            s = 4 - t if self.is_fixed else CENTRE - 3 * line.a
            length, self.edge = x_of(line, s) - ANCHOR, 1 / s
            self._null = acb_poly([ball(weight / length) for weight in line.null])
            self._scale = ball(s / length).sqrt()

    def angle(self, eps: acb) -> acb:
        """(z**2 - 1) (1 - 4 eps)**2 / (4 eps)."""
        if self.is_fixed:
            return self.t * (1 - (4 - self.t) * eps)
        return self.t * self.x(eps)[0] - self._centre**3 * eps * eps

    def excess(self, eps: acb) -> acb:
        """z**2 - 1."""
        return 4 * eps * self.angle(eps) / (1 - 4 * eps) ** 2

    def x(self, eps: acb) -> tuple[acb, acb]:
        """(x - origin) eps**2, and eps dx/ds."""
        if self.is_fixed:
            nu = 1 - (2 - self.t / 2) * eps
            return nu * nu, 2 * nu
        shifted = 1 - self._centre * eps
        ratio = shifted / (1 - self.t * eps)
        return shifted * shifted * ratio, ratio * ratio * 2 * self._turn(eps)

    def rational(self, eps: acb, x: acb) -> acb:
        """The part of f without a cut, over eps**4."""
        square = eps * eps
        poles = sum((weight / (x - own * square) for own, weight in self._differences), acb(0))
        taylor = sum(w * square**n / x ** (n + 2) for n, w in enumerate(self._taylor))
        return poles / (x - self.anchor_x * square) + taylor

    def cut(self, eps: acb, x: acb, root: acb) -> acb:
        """The rest, given sqrt(eps - edge)."""
        if not self.edge:
            return acb(0)
        bend = 1 if self.is_fixed else self._turn(eps) * (1 - self.t * eps).rsqrt(analytic=True)
        factor = 2 / (eps + root * self._scale * bend)  # (1 + w) / eps
        null = factor * factor * self._null(eps * factor - 1)
        return factor * factor * (self.anchor / (x - self.anchor_x * eps * eps) + null)

    def _turn(self, eps: acb) -> acb:
        """eps (s' - 3 a / 2)."""
        return 1 - (3 * self.t - self._centre) / 2 * eps


class Piece:
    """The energies eps = start + span tau**2, for 0 <= tau <= 1. Only `start` is a branch point.

    There ds x'(s) f / (2 pi S) = tau**power d tau times the line's entry of `terms`.
    """

    def __init__(self, kernels: list[Kernel], start: Fraction, span: Fraction) -> None:
        self.kernels, self.start, self.span = kernels, start, span
        self.power = {Fraction(1, 4): 0, Fraction(0): 3}.get(start, 1)

    def eps(self, tau: acb) -> acb:
        return ball(self.start) + ball(self.span) * tau * tau

    def terms(self, tau: acb) -> list[acb]:
        eps, span, terms = self.eps(tau), ball(abs(self.span)), []
        phase_space = (1 - 4 * eps).sqrt(analytic=True) if self.power else 2 * span.sqrt()
        measure = (eps if self.start else span) * span / (arb.pi() * phase_space)
        for kernel in self.kernels:
            x, slope = kernel.x(eps)
            cut = kernel.cut(eps, x, self.root(tau, kernel.edge))
            terms.append(measure * slope * (kernel.rational(eps, x) + cut))
        return terms

    def root(self, tau: acb, edge: Fraction) -> acb:
        """sqrt(eps - edge), analytic in tau. It is -i sqrt(edge - eps) above the cut."""
        side = 1 if self.start + self.span > edge else -1
        if edge == self.start:
            size = tau * ball(abs(self.span)).sqrt()
        else:
            size = (side * (self.eps(tau) - ball(edge))).sqrt(analytic=True)
        return size if side > 0 else size * acb(0, -1)

    def physical_sum(self, sizes: list[arb]) -> arb:
        """Over the lines whose angle is physical here. The terms of the others are real."""
        pairs = zip(self.kernels, sizes, strict=True)
        return sum((size for k, size in pairs if self.start + self.span < k.edge), arb(0))

    def energies(self, start: arb, end: arb) -> str:
        high, low = sorted(float(self.eps(acb(tau)).real) for tau in (start, end))
        return f"s from {1 / low:.10g} to {f'{1 / high:.10g}' if high else 'infinity'}"


def pieces_of(kernels: list[Kernel]) -> list[Piece]:
    """Each interval between branch points, from both its ends to its middle."""
    edges = sorted({Fraction(1, 4), Fraction(0), *(k.edge for k in kernels)}, reverse=True)
    halves = [half for one, other in pairwise(edges) for half in ((one, other), (other, one))]
    return [Piece(kernels, one, (other - one) / 2) for one, other in halves]


def legendre(angles: list[arb]) -> Iterator[list[arb]]:
    """P_0, P_2, P_4 and so on, at these z**2 - 1. Lemma 3."""
    values, flux = [arb(1)] * len(angles), [arb(0)] * len(angles)
    for l in count(0, 2):
        yield values
        weight, step = arb(2 * l + 1), ball(Fraction(2 * l + 3, (l + 1) * (l + 2)))
        flux = [f + weight * a * p for f, a, p in zip(flux, angles, values, strict=True)]
        values = [p + step * f for p, f in zip(values, flux, strict=True)]
