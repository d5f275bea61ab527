"""A bound on all high spins at the highest energies (lemma 8 of docs/certificates.md).

The notation is that of `kernels`, and tau is that of the last piece, where eps = span tau**2. On
the cell that reaches tau = 0, `Cell.tail` covers only the spins above a multiple of 1/tau, which
leaves infinitely many. With

    nu = l + 1/2,        b = nu tau,        eta = 1 / nu**2,

those that are left have b <= b_1, where b is proportional to the impact parameter. The spins up to
L are bounded one by one. The others lie in the rectangle

    0 <= b <= b_1,        0 <= eta <= 1 / (L + 5/2)**2.

There v and u are analytic functions of b and eta, since tau**2 = b**2 eta and, by lemma 3c,

    P_l(z) = 2F1(1/4 - nu/2, 1/4 + nu/2; 1; 1 - z**2).

So models in these two variables enclose all those spins at once. For the even spins above L,

    (2 l + 1) tau**3 dtau = 2 eta**1.5 b**3 db,        sum_l 2 eta**1.5 <= 1 / (2 (L + 1/2)**2),
    sum_l (2 l + 1) int dtau tau**3 B <= int_0^b_1 db b**3 max_eta B / (2 (L + 1/2)**2).

The errors of the models need bounds at complex b and eta. On a disc |tau| <= tau_1, let
|c_j| <= K_j and |z_j**2 - 1| <= k_j**2 |tau|**2. Then wherever |b**2 eta| <= tau_1**2,

    |P_l(z_j)| <= (1 - k_j tau_1)**(-|b| / tau_1 - 1/2).
"""

from operator import mul

from flint import acb, arb

from dispboot.verifier import models
from dispboot.verifier.balls import ball, boxes, columns, highest
from dispboot.verifier.cells import Cell

# The range of b is halved into at most this many intervals. Beyond that, `cover` halves the cell
# instead, which doubles L. The number is empirical.
_MOST_INTERVALS = 512
# The absolute tolerances of all the means add up to at most the allowed total over this divisor.
# The relative tolerance can be loose, since that total is itself only a tolerance. Both values are
# empirical: tighter ones cost more halvings.
_TOLERANCE_DIVISOR, _RELATIVE = 10, 0.25
# A model in eta starts with this many points, and gets more if its error asks for them. Any number
# would be valid.
_LEAST_ETA_POINTS = 4


class Far:
    """The waves with l > L and b <= b_1, on the cell that reaches infinite energy.

    `last` is L and `most_b` is b_1. They must satisfy b_1 / (L + 5/2) <= cell.end, so that all
    these waves lie within the cell. `_radius`, `_sizes` and `_slopes` are tau_1, K_j and k_j.
    """

    def __init__(self, cell: Cell, last: int, most_b: arb) -> None:
        piece, self._most_terms = cell.piece, cell.most_terms
        self._piece, self._most_b, self._count = piece, most_b, cell.count
        self._most_eta, self._weight = arb(last + 2.5) ** -2, arb(last + 0.5) ** -2 / 2
        # Any radius tau_1 is valid. With this one, the largest |eps| on the disc is half the power
        # 2/3 of the largest eps in the rectangle. As the cell is halved, the disc then shrinks,
        # which keeps k_j tau_1 small, but more slowly than the rectangle, which leaves ever more
        # room for the interpolation in eta. The power and the half are empirical.
        span = ball(piece.span)
        self._radius = ((span * most_b**2 * self._most_eta) ** (2 / 3) / (2 * span)).sqrt().upper()
        disc = boxes(arb(0), arb(0), self._radius)
        self._sizes = [highest(map(abs, own)) for own in columns(map(piece.terms, disc))]
        angles = (
            [k.angle(e) / (1 - 4 * e) ** 2 for k in piece.kernels] for e in map(piece.eps, disc)
        )
        self._slopes = [(4 * span * highest(map(abs, own))).sqrt() for own in columns(angles)]

    def integral(self, allowed: arb) -> arb | None:
        """Return an upper bound on these waves' total, or None if none up to `allowed` is found."""
        total, stack = arb(0), [(arb(0), self._most_b)]
        absolute = allowed / (_TOLERANCE_DIVISOR * self._weight * self._most_b * self._count)
        while stack and total <= allowed:
            start, end = stack.pop()
            if (mean := self._mean(start, end, absolute)) is not None:
                total += self._weight * (end - start) * mean
            elif end - start > self._most_b / _MOST_INTERVALS:
                stack += [((start + end) / 2, end), (start, (start + end) / 2)]
            else:
                return None
        return total if total <= allowed else None

    def _mean(self, start: arb, end: arb, absolute: arb) -> arb | None:
        """Return an upper bound on the mean of b**3 max_eta B for b from `start` to `end`, or None.

        Each Bernstein polynomial in eta lies between 0 and 1. So by Jensen's inequality, B is at
        most the sum of the gains of the coefficients in eta, each of which is a model in b.
        """
        total = arb(0)
        for rows in zip(*self.models(start, end), strict=True):
            weighted = [models.weighted(row, start, end, 3) for row in rows]
            if (mean := models.mean_gain(weighted, absolute, arb(_RELATIVE))) is None:
                return None
            total += mean
        return total

    def models(self, start: arb, end: arb) -> list[list[list[arb]]]:
        """Return the models of v and u for b from `start` to `end`, and for all eta.

        The axes are [v or u][coefficient in eta][coefficient in b]. The whole error of both
        interpolations is added in the second, that in b.
        """
        (count, missed), whole = self._errors(start, end), self._most_terms
        # A physical line has |P_l| <= 1. So it may be left out, with its whole |c_j| as the error,
        # where that is less than the error of interpolating it.
        kept = [j for j, k in enumerate(self._piece.kernels) if missed[j] < whole[j] or not k.edge]
        errors = [missed[j] if j in kept else whole[j] for j in range(len(whole))]
        etas, v, u = models.points(arb(0), self._most_eta, count), [], []
        for b in models.points(start, end, self._count):
            waves = [self._wave(b, eta.rsqrt(), kept) for eta in etas]
            v.append(models.model([wave.real for wave in waves], 0))
            u.append(models.model([wave.imag for wave in waves], 0))
        parts = ((v, sum(errors)), (u, self._piece.physical_sum(errors)))
        return [[models.model(row, error) for row in columns(part)] for part, error in parts]

    def _errors(self, start: arb, end: arb) -> tuple[int, list[arb]]:
        """Return a number of points in eta, and each line's error of interpolation with that many.

        If I_eta and I_b interpolate in one variable each, the two together miss

            1 - I_b I_eta = (1 - I_eta) + (1 - I_b) - (1 - I_b) (1 - I_eta)

        of a function, and lemma 4 bounds each part. The first needs the function for real b up to
        `end`, and the other two for complex b up to |b| = end + reach.
        """

        def in_eta(b: arb) -> arb:
            """Return the share that 1 - I_eta leaves, for the eta with |b**2 eta| <= tau_1**2."""
            room = ((self._radius / b) ** 2 - self._most_eta).lower().max(0)
            return models.share_missed(self._most_eta, room, count)

        def growth(slope: arb, b: arb) -> arb:
            """Return the module's bound on |P_l| at this |b|, for a line with k_j = `slope`."""
            return (-(b / self._radius + 0.5) * (1 - slope * self._radius).log()).exp()

        # Any reach in b is valid. With n points, this one costs a factor of about exp(n / 2) in the
        # bound on |P_l|, which grows like exp(k_j |b|).
        reach, count = (self._count / (2 * highest(self._slopes))).upper(), _LEAST_ETA_POINTS
        in_b, wide = models.share_missed(end - start, reach, self._count), end + reach
        # Points in eta are added until the error in b dominates, up to about half as many as in b.
        while 2 * count < self._count and not in_eta(end) < in_b:
            count += 2
        in_b *= 1 + in_eta(wide)
        shares = (in_b * growth(k, wide) + in_eta(end) * growth(k, end) for k in self._slopes)
        return count, list(map(mul, self._sizes, shares))

    def _wave(self, b: arb, nu: arb, kept: list[int]) -> acb:
        """Return v + i u from the lines `kept`, at a spin nu - 1/2 that need not be an integer."""
        tau, total = acb(b / nu), acb(0)
        eps, terms = self._piece.eps(tau), self._piece.terms(tau)
        for j in kept:
            excess = self._piece.kernels[j].excess(eps).real
            total += terms[j] * (-excess).hypgeom_2f1((0.5 - nu) / 2, (0.5 + nu) / 2, 1)
        return total
