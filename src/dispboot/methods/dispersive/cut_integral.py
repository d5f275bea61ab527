"""The dispersive integral of one solution in double precision, at any complex s and real t.

It is the sum of two *channels*, x = s and x = u. With the D(mu, t) of `ansatz`, each is

    x int dmu density / (mu - x),              density = D / (pi mu),     twice subtracted,
    (1 / G(s, t)) int dmu density / (mu - x),  density = D |G| / pi,      at a fractional order.

The second is (6.5). The first has the kernel 1/(mu - x) - 1/mu, so the sum differs from the H of
`physics.dispersion` by a function of t alone, which b(t) absorbs.

`precision.panels` does the integrals. The density at its nodes is computed for a few values of t
and interpolated between them.
"""

import math

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from dispboot.methods.dispersive.ansatz import Ansatz, Segment
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.dispersion import Fractional
from dispboot.physics.kinematics import THRESHOLD, crossed, falloff_slope, phase_space
from dispboot.physics.normalisation import wave_weights
from dispboot.precision.fixed import Fixed, low_for
from dispboot.precision.legendre import legendre
from dispboot.precision.panels import Panels, Stretch
from dispboot.precision.products import matmul
from dispboot.precision.reals import real, reals, working_precision

# The values below are empirical, and trade accuracy against time or memory.
# The density grows steeply with t. So it is interpolated separately in *cells* of t of this width,
# which keeps each rounding error at the local scale.
_CELL = 0.5
# D is a polynomial in t of the degree lmax. The smooth factor |G| takes this many more degrees.
_KERNEL_DEGREE = 16
# One panel resolves about this many degrees of the basis.
_DEGREES_PER_PANEL = 3
# The points are taken in batches whose arrays [point, node] have about this many entries.
_ENTRIES_PER_BATCH = 1 << 17
# The sums over the basis keep this many binary places, and MPFR numbers carry as many more.
_SPARE_BITS = 80


class CutIntegral:
    """The sum of the two channels, which is M less its poles and less any b(t)."""

    def __init__(self, problem: DispersiveProblem, unknowns: Fixed) -> None:
        self._problem, self._is_fractional = problem, isinstance(problem.relation, Fractional)
        ansatz = Ansatz(problem)
        self._panels = Panels([part for s in ansatz.segments for part in _stretches(ansatz, s)])
        self._excess = (self._panels.anchors - 4) + self._panels.offsets
        self._waves = [self._sample(ansatz, segment, unknowns) for segment in ansatz.segments]
        self._cells: dict[int, tuple[BarycentricInterpolator, np.ndarray]] = {}

    def __call__(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return the sum at flat arrays of s and t. An s on a cut needs a tiny imaginary part."""
        poles = (s, crossed(s, t))
        values = np.empty(len(s), complex)
        cells = np.floor(t / _CELL)
        step = max(1, _ENTRIES_PER_BATCH // len(self._excess))
        for cell in np.unique(cells):
            interpolation, samples = self._cell(int(cell))
            members = np.flatnonzero(cells == cell)
            lagrange = interpolation(t[members])
            for start in range(0, len(members), step):
                batch = members[start : start + step]
                density = lagrange[start : start + step] @ samples
                values[batch] = sum(self._channel(x[batch], density) for x in poles)
        for split in self._problem.relation.splits:
            branch, power = float(split.energy), float(split.power)
            values *= math.prod((branch - x) ** power for x in poles)
        return values

    def _channel(self, x: np.ndarray, density: np.ndarray) -> np.ndarray:
        """Return one channel without its 1 / G, from each point's density [point, node]."""
        integral = np.einsum("pn,pn->p", self._panels.cauchy(x), density)
        return integral if self._is_fractional else x * integral

    def _cell(self, cell: int) -> tuple[BarycentricInterpolator, np.ndarray]:
        """Return the Lagrange polynomials of a cell's Chebyshev points, and the density there."""
        if cell not in self._cells:
            count = self._problem.lmax + 2 + _KERNEL_DEGREE * self._is_fractional
            ts = _CELL * (cell + (1 + np.polynomial.chebyshev.chebpts2(count)) / 2)
            # These are the barycentric weights of Chebyshev points of the second kind.
            weights = (-1.0) ** np.arange(count)
            weights[[0, -1]] /= 2
            interpolation = BarycentricInterpolator(ts, np.eye(count), wi=weights)
            self._cells[cell] = interpolation, self._density(ts[:, None])
        return self._cells[cell]

    def _density(self, t: np.ndarray) -> np.ndarray:
        """Return the density [t, node] for a column of values of t."""
        total = np.zeros((len(t), len(self._excess)))
        mass2 = float(self._problem.theory.t_limit)
        for inside, radial in self._waves:
            excess = self._excess[inside]
            slope = falloff_slope(excess, mass2)
            angular = legendre((excess + 2 * t) * slope, self._problem.lmax, excess * slope)
            total[:, inside] = np.einsum("tnl,nl->tn", angular[..., ::2], radial)
        if not self._is_fractional:
            return total / (self._excess + 4)
        for split in self._problem.relation.splits:
            branch = float(split.energy)
            distance = np.abs((self._panels.anchors - branch) + self._panels.offsets)
            total *= (distance * (branch + self._excess + t)) ** -float(split.power)
        return total

    def _sample(
        self, ansatz: Ansatz, segment: Segment, unknowns: Fixed
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the indices of a segment's nodes, and 16 (2l + 1) D_l / rho**l there as [node, l].

        Here rho is the largest among the families. `_density` multiplies by rho**l P_l(z), which is
        finite at the threshold. The coefficients cancel strongly, within a family and between
        families, so they are summed in high precision.
        """
        anchors, offsets = self._panels.anchors, self._panels.offsets
        # A segment's nodes lie above an anchor at its start, or below one at its end.
        ends = np.where(offsets > 0, float(segment.start), float(segment.end or 0))
        inside = np.flatnonzero(anchors == ends)
        spins = np.array(self._problem.spins, dtype=object)
        bits = _SPARE_BITS + math.ceil(max(0, unknowns.magnitude()))
        with working_precision(bits + _SPARE_BITS):
            excess = (reals(anchors[inside]) - 4) + reals(offsets[inside])
            total = np.zeros((len(inside), len(spins)), dtype=object)
            for family, columns in zip(ansatz.families, ansatz.family_columns, strict=True):
                if family.segment == segment:
                    polynomials = Fixed.from_reals(family.polynomials(excess), low_for(bits))
                    by_degree = unknowns[columns].reshape(len(family.spins), family.kmax + 1)
                    sums = matmul(polynomials, by_degree.transpose(1, 0), low_for(_SPARE_BITS))
                    total[:, -len(family.spins) :] += sums.to_reals() * family.envelopes(excess)
            largest = excess * falloff_slope(excess, real(self._problem.theory.t_limit))
            divisors = largest[:, None] ** spins * phase_space(excess)[:, None]
            total *= wave_weights(spins, 1) / divisors
        return inside, total.astype(float)


def _stretches(ansatz: Ansatz, segment: Segment) -> list[Stretch]:
    """Return the runs of panels that cover a segment, one from each of its finite ends.

    The panels have edges at Chebyshev points of X, which follow the oscillations of the basis.
    """
    problem = ansatz.problem
    degree = problem.lmax + max(f.kmax for f in ansatz.families if f.segment == segment)
    count = degree // (2 * _DEGREES_PER_PANEL) + 2
    angles = np.pi / 4 * np.arange(1, 2 * count) / count
    # The density diverges like 1 / beta at the threshold, and like |G| at a split.
    powers = {THRESHOLD: 0.5} | {s.energy: float(s.power) for s in problem.relation.splits}
    start = float(segment.start)
    if segment.end is None:
        decay = float(problem.relation.order) if isinstance(problem.relation, Fractional) else 1.0
        marks = start * np.tan(angles) ** 2
        return [Stretch(start, 1, marks.tolist(), powers[segment.start], decay)]
    end = float(segment.end)
    marks = (end - start) * np.append(np.sin(angles[: count - 1]) ** 2, 0.5)
    return [
        Stretch(start, 1, marks.tolist(), powers[segment.start]),
        Stretch(end, -1, marks.tolist(), powers[segment.end]),
    ]
