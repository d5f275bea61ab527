"""All high spins at the highest energies, as functions of b = nu tau and eta = 1/nu**2. Lemma 8.

Here nu = l + 1/2, and tau is that of the last piece.
"""

from operator import mul

from flint import acb, arb

from dispboot.verifier import models
from dispboot.verifier.balls import ball, boxes, columns, highest
from dispboot.verifier.cells import Cell

_MOST_BOXES = 512


class Far:
    """On the cell that ends at infinite energy: the spins above `last`, for b up to `most_b`."""

    def __init__(self, cell: Cell, last: int, most_b: arb) -> None:
        piece, self._most_terms = cell.piece, cell.most_terms
        self._piece, self._most_b, self._count = piece, most_b, cell.count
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
        (count, missed), whole = self._errors(start, end), self._most_terms
        # A physical line has |P_l| <= 1, so it may count as an error as a whole.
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
        """A number of points in eta, and what the model then misses of each line."""

        def in_eta(b: arb) -> arb:
            room = ((self._radius / b) ** 2 - self._most_eta).lower().max(0)
            return models.share_missed(self._most_eta, room, count)

        def growth(slope: arb, b: arb) -> arb:
            return (-(b / self._radius + 0.5) * (1 - slope * self._radius).log()).exp()

        reach, count = (self._count / (2 * highest(self._slopes))).upper(), 4  # any would do
        in_b, wide = models.share_missed(end - start, reach, self._count), end + reach
        while 2 * count < self._count and not in_eta(end) < in_b:
            count += 2
        in_b *= 1 + in_eta(wide)
        shares = (in_b * growth(k, wide) + in_eta(end) * growth(k, end) for k in self._slopes)
        return count, list(map(mul, self._sizes, shares))

    def _wave(self, b: arb, nu: arb, kept: list[int]) -> acb:
        """v + i u."""
        tau, total = acb(b / nu), acb(0)
        eps, terms = self._piece.eps(tau), self._piece.terms(tau)
        for j in kept:
            excess = self._piece.kernels[j].excess(eps).real
            total += terms[j] * (-excess).hypgeom_2f1((0.5 - nu) / 2, (0.5 + nu) / 2, 1)
        return total
