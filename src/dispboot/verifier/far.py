"""All high spins at the highest energies, as functions of b = nu tau and eta = 1/nu**2. Lemma 8.

Here nu = l + 1/2, and tau is that of the last piece.
"""

from flint import acb, arb

from dispboot.verifier import models
from dispboot.verifier.balls import ball, boxes, columns, highest
from dispboot.verifier.kernels import Piece

_MOST_BOXES = 512


class Far:
    """The spins above `last`, for b up to `most_b`."""

    def __init__(self, piece: Piece, last: int, most_b: arb, count: int) -> None:
        self._piece, self._most_b, self._count = piece, most_b, count
        self._most_eta, self._weight = arb(last + 2.5) ** -2, arb(last + 0.5) ** -2 / 2
        # Any radius would do. This one shrinks more slowly than the range of tau does.
        span = ball(piece.span)
        self._radius = ((span * most_b**2 * self._most_eta) ** (2 / 3) / (2 * span)).sqrt().upper()
        disc = boxes(arb(0), arb(0), self._radius)
        self._sizes = [highest(map(abs, own)) for own in columns(map(piece.terms, disc))]
        angles = (
            [k.angle(e) / (1 - 4 * e) ** 2 for k in piece.kernels] for e in map(piece.eps, disc)
        )
        self._slopes = [(4 * span * highest(map(abs, own))).sqrt() for own in columns(angles)]

    def integral(self, allowed: arb) -> arb | None:
        """At least their sum, if that is found to be below `allowed`."""
        total, stack = arb(0), [(arb(0), self._most_b)]
        absolute = allowed / (10 * self._weight * self._most_b * self._count)
        while stack and total <= allowed:
            start, end = stack.pop()
            if (mean := self._mean(start, end, absolute)) is not None:
                total += self._weight * (end - start) * mean
            elif end - start > self._most_b / _MOST_BOXES:
                stack += [((start + end) / 2, end), (start, (start + end) / 2)]
            else:
                return None
        return total if total <= allowed else None

    def _mean(self, start: arb, end: arb, absolute: arb) -> arb | None:
        """Of b**3 times the gain, summed over the coefficients in eta."""
        total = arb(0)
        for rows in zip(*self.models(start, end), strict=True):
            weighted = [models.weighted(row, start, end, 3) for row in rows]
            if (mean := models.mean_gain(weighted, absolute, arb(0.25))) is None:
                return None
            total += mean
        return total

    def models(self, start: arb, end: arb) -> list[list[list[arb]]]:
        """[v or u][coefficient in eta][coefficient in b]."""
        shares, kernels = self._shares(start, end), self._piece.kernels
        # A physical line has |P_l| <= 1, so it may count as an error as a whole.
        kept = [j for j, share in enumerate(shares) if share < 1 or not kernels[j].edge]
        errors = [size * (shares[j] if j in kept else 1) for j, size in enumerate(self._sizes)]
        etas, v, u = models.points(arb(0), self._most_eta, self._count // 2), [], []
        for b in models.points(start, end, self._count):
            waves = [self._wave(b, eta.rsqrt(), kept) for eta in etas]
            v.append(models.model([wave.real for wave in waves], 0))
            u.append(models.model([wave.imag for wave in waves], 0))
        return [
            [models.model(row, error) for row in columns(part)]
            for part, error in ((v, sum(errors)), (u, self._piece.physical_sum(errors)))
        ]

    def _shares(self, start: arb, end: arb) -> list[arb]:
        """What the model misses on each line, over the size of its term."""
        reach = (self._count / (2 * highest(self._slopes))).upper()  # any would do
        in_b = models.share_missed(end - start, reach, self._count)
        in_both = in_b * (1 + self._share_in_eta(end + reach))
        return [
            in_both * self._growth(slope, end + reach)
            + self._share_in_eta(end) * self._growth(slope, end)
            for slope in self._slopes
        ]

    def _share_in_eta(self, most_b: arb) -> arb:
        room = ((self._radius / most_b) ** 2 - self._most_eta).lower().max(0)
        return models.share_missed(self._most_eta, room, self._count // 2)

    def _growth(self, slope: arb, most_b: arb) -> arb:
        """|P_l| is at most this, for complex b and eta."""
        return (-(most_b / self._radius + 0.5) * (1 - slope * self._radius).log()).exp()

    def _wave(self, b: arb, nu: arb, kept: list[int]) -> acb:
        """v + i u."""
        tau, total = acb(b / nu), acb(0)
        eps, terms = self._piece.eps(tau), self._piece.terms(tau)
        for j in kept:
            excess = self._piece.kernels[j].excess(eps).real
            total += terms[j] * (-excess).hypgeom_2f1((0.5 - nu) / 2, (0.5 + nu) / 2, 1)
        return total
