"""Bounds on a cell, which is an interval of tau within one piece of the energy axis.

The notation is that of `kernels`, and the lemmas are those of docs/certificates.md. The wave of
spin l contributes (2 l + 1) times

    int dtau tau**p B(v, u),        v + i u = sum_j c_j P_l(z_j).

`Cell.wave` bounds this integral for one spin (lemma 6), and `Cell.tail` bounds the sum over all
high spins (lemma 7).

Both rest on the growth of P_l with the spin. By lemma 3a, for any complex z,

    |P_l(z)| <= rho(z)**l,        rho**2 = A + sqrt(A**2 - 1),        A = |z**2 - 1| + |z**2|.

The cell's top line is the line at fixed t with the largest z**2 in the middle of the cell. Without
an index, rho = exp(xi) is that of the top line, where |z| = cosh(xi), and sigma = tanh(xi). If the
top line outgrows the others and its term is negative, v is large and negative at high spins. But
|u| <= U at every spin, where U bounds sum_j |Im c_j|, since only the physical lines have complex
terms, and there |P_l| <= 1. The gain B <= U**2 / (2 |v|) is then small.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import takewhile
from math import log2
from operator import mul, truediv

from flint import acb, arb, ctx

from dispboot.verifier import models
from dispboot.verifier.balls import boxes, columns, highest, lowest, segments
from dispboot.verifier.kernels import Piece

# Bounds that need no model are taken over this many balls along the cell. More balls give tighter
# bounds and cost more. The count is empirical.
_SEGMENTS = 8
# The boxes round a cell are wide, so they need few bits: this many, and two more for each halving
# of the cell, since eps differs from a branch point by a multiple of tau**2. It is empirical.
_BOX_BITS = 48
# A wave whose gain is provably below its tolerance over this number is not integrated, and is
# charged that amount. A larger number charges less, but spares fewer waves. It is empirical.
_NEGLIGIBLE_DIVISOR = 100
# Lemma 7 needs X_0 >= 3. The search for X_0 goes up from there in steps of about
# X_0 / _STEP_DIVISOR, and gives up at _MOST_IMPACT. Finer steps would take longer, and leave
# slightly fewer spins to be bounded one by one. The step and the end are empirical.
_LEAST_IMPACT, _STEP_DIVISOR, _MOST_IMPACT = 3, 16, 100_000


class Cell:
    """The interval of tau from `start` to `end` on a piece, with models of `count` points.

    `is_analytic` says whether the terms c_j are proved analytic within one width of the cell. If
    they are not, the cell can bound nothing. Otherwise `most_terms` bounds each |c_j| on the cell,
    and `angles` has z**2 - 1 at the Chebyshev points, as [point, line] flattened into one list.
    """

    def __init__(self, piece: Piece, start: arb, end: arb, count: int) -> None:
        self.piece, self.start, self.end, self.count = piece, start, end, count
        self._width, self._root_of_eps = end - start, piece.root_at(Fraction(0))
        middle, fixed = piece.eps(acb(start + end) / 2), [k for k in piece.kernels if k.is_fixed]
        self._top = max(fixed, key=lambda kernel: float(kernel.angle(middle).real))
        self._missed = models.share_missed(self._width, self._width, count)

        # Lemma 4 needs a bound K_j on each term within one width of the cell. A term consists of
        # arithmetic and of square roots that are NaN on their cuts, so a finite bound also proves
        # that it is analytic there.
        around = boxes(start, end, self._width)
        with ctx.workprec(min(ctx.prec, _BOX_BITS - 2 * int(log2(float(self._width))))):
            # The next branch point lies above the cell, so the boxes there are tried first.
            sizes = (list(map(abs, piece.terms(tau))) for tau in reversed(around))
            finite = list(takewhile(lambda own: sum(own, arb(0)).is_finite(), sizes))
            self.is_analytic = len(finite) == len(around)
            if not self.is_analytic:
                return
            self._sizes = list(map(highest, columns(finite)))
            growths = columns(map(self._growths, around))
            gaps = [abs(1 - 4 * piece.eps(tau)) for tau in around]
            rhos = [abs(self._scaled_rho(tau)) for tau in around]
            # These bound rho_j and rho_j / |rho| on each line, in the same complex neighbourhood.
            self._most_rhos = [highest(map(truediv, own, gaps)) for own in growths]
            self._most_ratios = [highest(map(truediv, own, rhos)) for own in growths]

        # The rest is evaluated on the cell itself. `_v` and `_u` are Re c_j and Im c_j, as
        # [point][line], and `_real_parts` has the model of each Re c_j.
        self._along = [acb(tau) for tau in segments(start, end, _SEGMENTS)]
        nodes = [acb(tau) for tau in models.points(start, end, count)]
        self._most_inverse = highest(map(self._inverse_rho, self._along))
        self._inverse_rhos = [self._inverse_rho(tau) for tau in nodes]
        terms = [piece.terms(tau) for tau in nodes]
        self._v = [[term.real for term in own] for own in terms]
        self._u = [[term.imag for term in own] for own in terms]
        self._real_parts = self._term_models(self._v)
        u_sizes = [highest(map(abs, row)) for row in self._term_models(self._u)]
        self._most_u = piece.physical_sum(u_sizes)  # U
        pairs = zip(self._real_parts, u_sizes, strict=True)
        self.most_terms = [highest(map(abs, row)) + size for row, size in pairs]
        self.angles = [k.excess(eps).real for eps in map(piece.eps, nodes) for k in piece.kernels]

    def wave(self, l: int, legendre: list[arb], absolute: arb, relative: arb) -> arb | None:
        """Return an upper bound on int dtau tau**p B for the spin l, or None (lemma 6).

        `legendre` has P_l at `angles`. The tolerances are those of `models.mean_gain`, and the
        result is None if they are not met.
        """
        rows, small = self.models(l, legendre), absolute / _NEGLIGIBLE_DIVISOR
        # If v / rho**l < -U**2 max(1 / rho)**l / (2 small), then v < -U**2 / (2 small), and so
        # B <= small.
        if models.is_below(next(rows), -(self._most_u**2) * self._most_inverse**l / (2 * small)):
            return small * self._width
        weighted = [models.weighted(row, self.start, self.end, self.piece.power) for row in rows]
        mean = models.mean_gain(weighted, absolute, relative)
        return None if mean is None else mean * self._width

    def models(self, l: int, legendre: list[arb]) -> Iterator[list[arb]]:
        """Yield the models of v / rho**l, of v and of u, given P_l at `angles` in `legendre`.

        The first stays analytic at threshold, where rho is infinite. It often settles the wave
        alone, so the others are made only on demand. The lines are summed at the points, before the
        interpolation, so their cancellation is kept.
        """
        lines = len(self._sizes)
        waves = [legendre[k : k + lines] for k in range(0, len(legendre), lines)]
        v = list(map(_dot, self._v, waves))
        reduced = [own * inverse**l for own, inverse in zip(v, self._inverse_rhos, strict=True)]
        yield models.model(reduced, sum(self._errors(self._most_ratios, l)))
        errors = self._errors(self._most_rhos, l)
        yield models.model(v, sum(errors))
        yield models.model(list(map(_dot, self._u, waves)), self.piece.physical_sum(errors))

    def tail(self, absolute: arb) -> tuple[arb, arb] | None:
        """Return a spin and a bound on the integral of all waves from there on, or None (lemma 7).

        On the last piece sigma vanishes like tau, and the waves that are covered at each tau are
        those with l >= spin / tau.

        Let Re c_top <= -mu < 0 on the cell. A line with Re c_j <= 0 and z_j**2 >= 1 only lowers v.
        For each other line, let |Re c_j| <= h_j and delta_j <= 1 - sinh(xi_j) / sinh(xi), where
        xi_j = log rho(z_j). If for some X_0 >= 3

            delta_j (1 + 2 X_0) >= 1    and    5 sqrt(1 + 2 X_0) sum_j h_j exp(-delta_j X_0) <= mu,

        then at each energy the waves with l sigma >= X_0 together have

            sum_l (2 l + 1) B <= 5 U**2 (1 + 2 X_0)**1.5 exp(-X_0) / (mu sigma**2).

        The code calls X_0 `impact`, since at high energy l sigma is proportional to the impact
        parameter. It is raised until the conditions hold and the last bound is at most `absolute`.
        """
        eps_balls, others = [self.piece.eps(tau) for tau in self._along], []
        tops, rows = [self._top.angle(eps).real for eps in eps_balls], self._real_parts
        # With alpha = z**2 - 1, sinh(xi_j)**2 = max(alpha, -1 - alpha, 0). `Kernel.angle` is alpha
        # times (1 - 4 eps)**2 / (4 eps), so in its units that factor stands for the 1. The largest
        # eps keeps the factor finite at eps = 0, and can only overstate sinh(xi_j).
        ones = [(1 - 4 * eps.real) ** 2 / (4 * eps.real.upper()) for eps in eps_balls]
        for kernel, row in zip(self.piece.kernels, rows, strict=True):
            angles = [kernel.angle(eps).real for eps in eps_balls]
            # `others` collects (h_j, delta_j) for each line that could raise v.
            if not (highest(row) <= 0 <= lowest(angles)):
                squares = [a.max(-a - one) for a, one in zip(angles, ones, strict=True)]
                ratios = map(truediv, squares, tops)
                others.append((highest(map(abs, row)), 1 - highest(ratios).max(0).sqrt()))
        mu = -highest(rows[self.piece.kernels.index(self._top)])
        sigma, impact = lowest(map(self._sigma, self._along)), _LEAST_IMPACT
        if not (mu > 0 and lowest(tops) > 0 and sigma > 0):
            return None
        while (impact := impact + 1 + impact // _STEP_DIVISOR) < _MOST_IMPACT:
            spread = arb(1 + 2 * impact)
            others_sum = sum((h * (-delta * impact).exp() for h, delta in others), arb(0))
            rest = 5 * self._most_u**2 * spread**1.5 * arb(-impact).exp() / (mu * sigma**2)
            is_falling = all(delta * spread >= 1 for _, delta in others)
            if is_falling and 5 * others_sum * spread.sqrt() <= mu and rest <= absolute:
                # The weight tau**p is at most 1. On the last piece, two of its three powers have
                # turned 1 / sigma**2 into (tau / sigma)**2.
                return (impact / sigma).upper(), rest * self._width
        return None

    def _term_models(self, values: list[list[arb]]) -> list[list[arb]]:
        """Return a model for each line, from Re c_j or Im c_j given as [point][line]."""
        pairs = zip(columns(values), self._sizes, strict=True)
        return [models.model(own, size * self._missed) for own, size in pairs]

    def _errors(self, growths: list[arb], l: int) -> list[arb]:
        """Return each line's error of interpolation, for c_j times a factor below growth**l."""
        return [self._missed * size * g**l for size, g in zip(self._sizes, growths, strict=True)]

    def _growths(self, tau: acb) -> list[arb]:
        """Return an upper bound on rho(z_j) |1 - 4 eps| for each line (lemma 3a).

        The factor cancels the pole of z_j at threshold. `axes` holds A |1 - 4 eps|**2.
        """
        eps = self.piece.eps(tau)
        square = (1 - 4 * eps) ** 2
        angles = [4 * eps * kernel.angle(eps) for kernel in self.piece.kernels]
        axes = [(abs(angle) + abs(angle + square)).upper() for angle in angles]
        return [(x + (x * x - square.abs_lower() ** 2).upper().sqrt()).sqrt() for x in axes]

    def _scaled_rho(self, tau: acb) -> acb:
        """Return rho (1 - 4 eps) on the top line, from rho = sinh(xi) + cosh(xi)."""
        sinh, cosh = self._sinh_cosh(tau)
        return sinh * self._root_of_eps(tau, self.piece.eps(tau)) + cosh

    def _inverse_rho(self, tau: acb) -> arb:
        """Return 1 / rho on the top line, for real tau. It vanishes at threshold."""
        return ((1 - 4 * self.piece.eps(tau)) / self._scaled_rho(tau)).real

    def _sigma(self, tau: acb) -> arb:
        """Return sigma = tanh(xi) on the top line, or sigma / tau on the last piece."""
        sinh, cosh = self._sinh_cosh(tau)
        # On the last piece, sqrt(eps) / tau is the value of sqrt(eps) at tau = 1.
        at = tau if self.piece.start else acb(1)
        return (sinh * self._root_of_eps(at, self.piece.eps(at)) / cosh).real

    def _sinh_cosh(self, tau: acb) -> tuple[acb, acb]:
        """Return sinh(xi) / sqrt(eps) and cosh(xi) on the top line, both times 1 - 4 eps.

        Here sinh(xi) = sqrt(z**2 - 1), and cosh(xi) = sqrt(z**2) is the analytic form of |z|.
        """
        eps = self.piece.eps(tau)
        z = 1 - (4 - 2 * self._top.t) * eps
        return 2 * self._top.angle(eps).sqrt(analytic=True), (z * z).sqrt(analytic=True)


def _dot(one: list[arb], other: list[arb]) -> arb:
    return sum(map(mul, one, other), arb(0))
