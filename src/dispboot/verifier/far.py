"""A bound on all spins at once, at the highest energies (lemma 8 of docs/certificates.md).

The notation is that of `kernels`, and tau is that of the last piece, where eps = span tau**2. On
the cell 0 <= tau <= T, `Cell.tail` covers only the spins above a multiple of 1/tau, which leaves
infinitely many. With

    nu = l + 1/2,        b = nu tau,        r = tau**2 / T**2,

those that are left have b <= b_1, where b is proportional to the impact parameter. By lemma 3c,

    P_l(z_j) = sum_k A_j**k prod_{i < k} (b**2 - (2 i + 1/2)**2 tau**2) / (4**k k!**2),

where A_j = (z_j**2 - 1) / tau**2. So v and u are analytic functions of b and r, and models in these
two variables enclose all spins at once. Let B_k(b) be the gain of the coefficients of the k-th of
the n Bernstein polynomials beta_k(r). The waves in any range of b then have

    sum_l (2 l + 1) int dtau tau**3 B <= T**2 / (2 n) sum_k int db (b + 4 n T m_k) B_k,

where m_k is the largest value of r**1.5 beta_k(r). The term b is the integral over a continuous
spin, and the other term pays for the steps between true spins.

The errors of the models need bounds at complex b and r. On a disc |tau| <= tau_1, let |c_j| <= K_j
and |A_j| <= k_j**2. Then the sizes of the terms of P_l(z_j) add up to at most

    (1 - k_j tau_1)**(-|b| / tau_1 - 1/2).
"""

from itertools import accumulate
from math import comb
from operator import mul

from flint import acb, arb, arb_mat

from dispboot.verifier import models
from dispboot.verifier.balls import ball, boxes, columns, highest
from dispboot.verifier.cells import Cell

# No interval of b is narrower than b_1 over this number. What that leaves open goes to the halves
# of the cell. An interval that is bounded is followed by one that is wider by the factor, and one
# that fails by one of half its width. Both numbers are empirical.
_MOST_INTERVALS, _WIDENING = 512, 1.25
# The waves that the halves of the cell may count a second time get the tolerance over this number,
# and so do the absolute tolerances of all the means together. It is empirical.
_TOLERANCE_DIVISOR = 10
# A model in r starts with this many points, and gets more if its error asks for them. Any number
# would be valid.
_LEAST_R_POINTS = 4


class Far:
    """The waves of all spins, on the cell that reaches infinite energy.

    `_end`, `_radius`, `_sizes` and `_slopes` are T, tau_1, K_j and k_j.
    """

    def __init__(self, cell: Cell) -> None:
        piece, self._most_terms = cell.piece, cell.most_terms
        self._piece, self._end, self._count = piece, cell.end, cell.count
        # Any radius tau_1 is valid. With this one, the largest |eps| on the disc is half the power
        # 2/3 of the largest eps on the cell. As the cell is halved, the disc then shrinks, which
        # keeps k_j tau_1 small, but more slowly than the cell, which leaves ever more room for the
        # interpolation in r. The power and the half are empirical.
        span = ball(piece.span)
        self._radius = ((span * cell.end**2) ** (2 / 3) / (2 * span)).sqrt().upper()
        disc = boxes(arb(0), arb(0), self._radius)
        self._sizes = [highest(map(abs, own)) for own in columns(map(piece.terms, disc))]
        self._slopes = [highest(map(abs, own)).sqrt() for own in columns(map(self._angles, disc))]

    def integral(self, most_b: arb, absolute: arb, relative: arb) -> tuple[arb, arb]:
        """Return some b_0, and an upper bound on the total of the waves with b_0 <= b <= `most_b`.

        The intervals of b are bounded from the top down. If they reach b_0 = 0 with an estimated
        overshoot of at most `absolute`, no wave is left. Otherwise other regions will overlap this
        one, so it ends at the lowest b_0 at which its total is still negligible.
        """
        end, total, overshoot, negligible = most_b, arb(0), arb(0), absolute / _TOLERANCE_DIVISOR
        found, for_means = (end, total), negligible / (most_b * self._end**2)
        # Across this width, the bound on |P_l| grows by about exp(n / 4) for models of n points.
        width = self._count / (4 * highest(self._slopes))
        while width > most_b / _MOST_INTERVALS:
            start = (end - width).max(0).upper()
            if (means := self._means(start, end, for_means, relative)) is None:
                width = (end - start) / 2
                continue
            most, estimate = (mean * (end - start) * self._end**2 / 2 for mean in means)
            total, overshoot = total + most, overshoot + most - estimate
            if not overshoot <= absolute:
                break
            if start == 0:
                return start, total
            if total <= negligible:
                found = start, total
            end, width = start, width * _WIDENING
        return found

    def _means(self, start: arb, end: arb, absolute: arb, relative: arb) -> tuple[arb, arb] | None:
        """Return an upper bound on the mean of (b + 4 n T m_k) B_k, and an estimate, or None.

        The mean is over k, and over b from `start` to `end`. The estimate is for a continuous spin
        and for v and u averaged over r. It only serves to judge the overshoot of the bound.
        """

        def mean(rows: list[list[arb]], shift: arb) -> arb | None:
            weighted = [models.weighted(row, start + shift, end + shift, 1) for row in rows]
            return models.mean_gain(weighted, absolute, relative)

        if not (parts := self.models(start, end)):
            return None
        total, count = arb(0), len(parts[0])
        for k, rows in enumerate(columns(parts)):
            if (own := mean(rows, 4 * count * self._end * peak(k, count))) is None:
                return None
            total += own / count
        averages = [[sum(own) / arb(count) for own in columns(part)] for part in parts]
        return total, mean(averages, arb(0)) or arb(0)

    def models(self, start: arb, end: arb) -> list[list[list[arb]]] | None:
        """Return the models of v and u for b from `start` to `end` and for all r, or None.

        The axes are [v or u][coefficient in r][coefficient in b]. What is interpolated is the
        series of P_l up to some term. The rest of the series and the errors of both interpolations
        are added in the second, that in b.
        """
        (count, share, missed), whole = self._errors(start, end), self._most_terms
        if not (sum(missed, arb(0)).is_finite() and 2 * highest(self._slopes) * self._end < 1):
            return None
        # A physical line has |P_l| <= 1. So it may be left out, with its whole |c_j| as the error,
        # where that is less than the error of interpolating it.
        kept = [j for j, k in enumerate(self._piece.kernels) if missed[j] < whole[j] or not k.edge]
        slope = highest([arb(0), *(self._slopes[j] for j in kept)])
        length, rest = series_length(slope, end, self._end, share)
        errors = [missed[j] + own * rest if j in kept else own for j, own in enumerate(whole)]
        squares = [b * b for b in models.points(start, end, self._count)]
        taus = (self._end * r.sqrt() for r in models.points(arb(0), arb(1), count))
        values = columns(self._waves(tau, squares, kept, length) for tau in taus)
        in_r = ([models.model(own, 0) for own in columns(part)] for part in values)
        pairs = zip(in_r, (sum(errors), self._piece.physical_sum(errors)), strict=True)
        return [[models.model(row, error) for row in columns(part)] for part, error in pairs]

    def _errors(self, start: arb, end: arb) -> tuple[int, arb, list[arb]]:
        """Return a number of points in r, the share of K that is missed, and each line's error.

        If I_r and I_b interpolate in one variable each, the two together miss

            1 - I_b I_r = (1 - I_r) + (1 - I_b) - (1 - I_b) (1 - I_r)

        of a function, and lemma 4 bounds each part. The first needs the function for real b up to
        `end`, and the other two for complex b up to |b| = end + reach.
        """

        def growth(slope: arb, b: arb) -> arb:
            """Return the module's bound on |P_l| at this |b|, for a line with k_j = `slope`."""
            return (-(b / self._radius + 0.5) * (1 - slope * self._radius).log()).exp()

        # Any reach in b is valid. With n points, this one costs a factor of about exp(n / 2) in the
        # bound on |P_l|, which grows like exp(k_j |b|).
        reach, count = (self._count / (2 * highest(self._slopes))).upper(), _LEAST_R_POINTS
        in_b, wide = models.share_missed(end - start, reach, self._count), end + reach
        # Points in r are added until the error in b dominates, up to as many as in b.
        room = ((self._radius / self._end) ** 2 - 1).lower().max(0)
        while not (in_r := models.share_missed(arb(1), room, count)) < in_b and count < self._count:
            count += 2
        shares = (in_b * (1 + in_r) * growth(k, wide) + in_r * growth(k, end) for k in self._slopes)
        return count, in_b + in_r, list(map(mul, self._sizes, shares))

    def _waves(self, tau: arb, squares: list[arb], kept: list[int], length: int) -> list[list[arb]]:
        """Return v and u at this tau for each b**2 in `squares`, from the lines `kept`.

        The series of P_l has `length` terms. Each depends on the line only through A_j**k, so the
        lines are summed first, to the moments sum_j c_j A_j**k / (4**k k!**2).
        """
        terms, angles = self._piece.terms(acb(tau)), self._angles(acb(tau))
        steps = [1 / arb(4 * k * k) for k in range(1, length)]
        scaled = [[angles[j].real * step for step in steps] for j in kept]
        powers = [power for own in scaled for power in accumulate(own, mul, initial=arb(1))]
        parts = [terms[j].real for j in kept] + [terms[j].imag for j in kept]
        moments = arb_mat(2, len(kept), parts) * arb_mat(len(kept), length, powers)
        roots = [((2 * i + 0.5) * tau) ** 2 for i in range(length - 1)]
        factors = ([square - root for root in roots] for square in squares)
        products = arb_mat([list(accumulate(own, mul, initial=arb(1))) for own in factors])
        return (products * moments.transpose()).transpose().tolist()

    def _angles(self, tau: acb) -> list[acb]:
        """Return A_j for each line."""
        eps = self._piece.eps(tau)
        factor = 4 * ball(self._piece.span) / (1 - 4 * eps) ** 2
        return [factor * kernel.angle(eps) for kernel in self._piece.kernels]


def peak(k: int, count: int) -> arb:
    """Return m_k, the largest value of r**1.5 beta_k(r) among `count` Bernstein polynomials.

    The largest value of r**p (1 - r)**q is at r = p / (p + q).
    """
    p, q = arb(k + 1.5), count - 1 - k
    return comb(count - 1, k) * (p / (p + q)) ** p * (q / (p + q)) ** q


def series_length(slope: arb, b: arb, tau: arb, share: arb) -> tuple[int, arb]:
    """Return a number of terms of P_l, and a bound of at most `share` on the rest of its series.

    The bound holds for real b and tau up to those given, and for |A_j| <= `slope`**2. The k-th term
    is at most slope**2 (b**2 / (4 k**2) + tau**2) times the one before. That ratio falls with k, so
    once it is at most 1/2, the terms from the k-th on add up to at most twice the k-th. This needs
    2 slope tau < 1 and share > 0 to end.
    """
    k, term, ratio = 0, arb(1), arb(1)
    while not (ratio <= 0.5 and 2 * term <= share):
        k += 1
        ratio = slope**2 * ((b / (2 * k)) ** 2 + tau**2)
        term *= ratio
    return k, 2 * term
