"""An interval of energies: its waves one at a time, and all those from some spin on."""

from collections.abc import Iterator
from fractions import Fraction
from operator import mul, truediv

from flint import acb, arb

from dispboot.verifier import models
from dispboot.verifier.balls import boxes, columns, highest, lowest, segments
from dispboot.verifier.kernels import Piece

_MOST_IMPACT = 100_000


class Cell:
    """Its top line is the one at fixed t whose P_l grows fastest, as rho**l, in its middle."""

    def __init__(self, piece: Piece, start: arb, end: arb, count: int) -> None:
        self.piece, self.start, self.end, self.count = piece, start, end, count
        self._width = end - start
        middle, fixed = piece.eps(acb(start + end) / 2), [k for k in piece.kernels if k.is_fixed]
        self._top = max(fixed, key=lambda kernel: float(kernel.angle(middle).real))
        self._missed = models.share_missed(self._width, self._width, count)

        # A function is analytic wherever its ball is finite.
        around = boxes(start, end, self._width)
        self._sizes = [highest(map(abs, own)) for own in columns(map(piece.terms, around))]
        self.is_analytic = all(size.is_finite() for size in self._sizes)
        if not self.is_analytic:
            return
        growths = columns(map(self._growths, around))
        gaps = [abs(1 - 4 * piece.eps(tau)) for tau in around]
        rhos = [abs(self._rho(tau)) for tau in around]
        self._plain = [highest(map(truediv, own, gaps)) for own in growths]
        self._reduced = [highest(map(truediv, own, rhos)) for own in growths]

        self._along = [acb(tau) for tau in segments(start, end, 8)]
        nodes = [acb(tau) for tau in models.points(start, end, count)]
        self._most_shrink = highest(map(self._shrink, self._along))
        self._shrinks = [self._shrink(tau) for tau in nodes]
        terms = [piece.terms(tau) for tau in nodes]
        self._v = [[term.real for term in own] for own in terms]
        self._u = [[term.imag for term in own] for own in terms]
        self._real_parts = self._of_terms(self._v)
        u_sizes = [highest(map(abs, row)) for row in self._of_terms(self._u)]
        self._most_u = piece.physical_sum(u_sizes)  # at any spin
        pairs = zip(self._real_parts, u_sizes, strict=True)
        self.most_terms = [highest(map(abs, row)) + size for row, size in pairs]
        self.angles = [k.excess(piece.eps(tau)).real for tau in nodes for k in piece.kernels]

    def wave(self, l: int, legendre: list[arb], absolute: arb, relative: arb) -> arb | None:
        """At least the integral of its gain. `legendre` has P_l at `angles`. Lemma 6."""
        rows, small = self.models(l, legendre), absolute / 100
        if models.is_below(next(rows), -(self._most_u**2) * self._most_shrink**l / (2 * small)):
            return small * self._width
        weighted = [models.weighted(row, self.start, self.end, self.piece.power) for row in rows]
        mean = models.mean_gain(weighted, absolute, relative)
        return None if mean is None else mean * self._width

    def models(self, l: int, legendre: list[arb]) -> Iterator[list[arb]]:
        """Of v / rho**l, of v and of u."""
        lines = len(self._sizes)
        waves = [legendre[k : k + lines] for k in range(0, len(legendre), lines)]
        v = list(map(_dot, self._v, waves))
        reduced = [own * shrink**l for own, shrink in zip(v, self._shrinks, strict=True)]
        yield models.model(reduced, sum(self._errors(self._reduced, l)))
        errors = self._errors(self._plain, l)
        yield models.model(v, sum(errors))
        yield models.model(list(map(_dot, self._u, waves)), self.piece.physical_sum(errors))

    def tail(self, absolute: arb) -> tuple[arb, arb] | None:
        """A spin, and at least the integral of all waves from there on. Lemma 7.

        On the last piece they are those from that spin over tau on.
        """
        spans, others = [self.piece.eps(tau) for tau in self._along], []
        tops, rows = [self._top.angle(eps).real for eps in spans], self._real_parts
        # A line has z = 0 where its `angle` is minus this, or less.
        rights = [(1 - 4 * eps.real) ** 2 / (4 * eps.real.upper()) for eps in spans]
        for kernel, row in zip(self.piece.kernels, rows, strict=True):
            angles = [kernel.angle(eps).real for eps in spans]
            if not (highest(row) <= 0 <= lowest(angles)):
                squares = [a.max(-a - right) for a, right in zip(angles, rights, strict=True)]
                ratios = map(truediv, squares, tops)
                others.append((highest(map(abs, row)), 1 - highest(ratios).max(0).sqrt()))
        leading = -highest(rows[self.piece.kernels.index(self._top)])
        rate, impact = lowest(map(self._rate, self._along)), 3
        if not (leading > 0 and lowest(tops) > 0 and rate > 0):
            return None
        while (impact := impact + 1 + impact // 16) < _MOST_IMPACT:
            spread = arb(1 + 2 * impact)
            harm = sum((size * (-gap * impact).exp() for size, gap in others), arb(0))
            rest = 5 * self._most_u**2 * spread**1.5 * arb(-impact).exp() / (leading * rate**2)
            is_falling = all(gap * spread >= 1 for _, gap in others)
            if is_falling and 5 * harm * spread.sqrt() <= leading and rest <= absolute:
                return (impact / rate).upper(), rest * self._width
        return None

    def _of_terms(self, values: list[list[arb]]) -> list[list[arb]]:
        pairs = zip(columns(values), self._sizes, strict=True)
        return [models.model(own, size * self._missed) for own, size in pairs]

    def _errors(self, growths: list[arb], l: int) -> list[arb]:
        return [self._missed * size * g**l for size, g in zip(self._sizes, growths, strict=True)]

    def _growths(self, tau: acb) -> list[arb]:
        """On each line, |P_l| |1 - 4 eps|**l is at most this**l. Lemma 3."""
        eps = self.piece.eps(tau)
        square = (1 - 4 * eps) ** 2
        angles = [4 * eps * kernel.angle(eps) for kernel in self.piece.kernels]
        axes = [(abs(angle) + abs(angle + square)).upper() for angle in angles]
        return [(x + (x * x - square.abs_lower() ** 2).upper().sqrt()).sqrt() for x in axes]

    def _rho(self, tau: acb) -> acb:
        """Times 1 - 4 eps."""
        sine, cosine = self._sides(tau)
        return sine * self.piece.root(tau, Fraction(0)) + cosine

    def _shrink(self, tau: acb) -> arb:
        return ((1 - 4 * self.piece.eps(tau)) / self._rho(tau)).real

    def _rate(self, tau: acb) -> arb:
        """tanh log rho. On the last piece, over tau."""
        sine, cosine = self._sides(tau)
        root = self.piece.root(tau if self.piece.start else acb(1), Fraction(0))
        return (sine * root / cosine).real

    def _sides(self, tau: acb) -> tuple[acb, acb]:
        """sqrt((z**2 - 1) / eps) and |z| on the top line, times 1 - 4 eps."""
        eps = self.piece.eps(tau)
        cosine = 1 - (4 - 2 * self._top.t) * eps
        return 2 * self._top.angle(eps).sqrt(analytic=True), (cosine * cosine).sqrt(analytic=True)


def _dot(one: list[arb], other: list[arb]) -> arb:
    return sum(map(mul, one, other), arb(0))
