"""The ansatz for the discontinuity, and the order of the unknowns.

For the twice-subtracted relation the ansatz is that of (2.13) and (5.7):

    beta D_l(s) = sum over families of rho**l sum_k c_lk P_k(X),    D_l = Im a_l.

Here beta = sqrt(1 - 4/s) and X = 8/s - 1, and the c_lk are unknowns. Each term is a *basis
function*, and rho**l is its *envelope*. A *family* is the basis functions with one rho
(`physics.kinematics.falloff_slope`). One family has the rho of the threshold t = 4, and each mass
of a spinning bound state adds another for l >= 2.

At a fractional order, the splits s_i (`physics.dispersion`) divide the cut into *segments*. Each
has one family, which vanishes outside it. On the segment above j splits, D_l is that of (6.9):

    E_l + i D_l = a_l exp(i psi),    psi = pi (r_1 + ... + r_j).

The dispersion relation then gives E_l in the place of Re a_l. D(s, t) and E(s, t) are the sums over
the waves that correspond to M. The twice-subtracted relation is the case of one segment, with
psi = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.dispersion import Fractional, TwiceSubtracted
from dispboot.physics.kinematics import THRESHOLD, falloff_slope, phase_space
from dispboot.physics.lines import Line
from dispboot.precision.legendre import even_monic, leading_coefficient, legendre
from dispboot.precision.reals import Reals, real, reals

# This is what `Family.angular` returns.
Angular = Callable[[Line, Reals | int], Reals]


@dataclass(frozen=True)
class Segment:
    """A range of energies with one phase psi. The last segment has no `end`."""

    start: Fraction
    end: Fraction | None
    phase: Fraction  # psi / pi

    def holds(self, energy: Fraction) -> bool:
        return self.start < energy and (self.end is None or energy < self.end)

    def argument(self, excess: Reals) -> Reals:
        """Return the argument X of the Legendre polynomials at s = 4 + excess.

        X is 2 start / s - 1 on the last segment. On the others it is linear in s, from -1 to 1.
        """
        if self.end is None:
            return real(2 * self.start) / (excess + 4) - 1
        return (excess - real(self.start - THRESHOLD)) * real(2 / (self.end - self.start)) - 1

    def excess_at(self, argument: Reals) -> Reals:
        """Return the s - 4 at which X has the given values."""
        if self.end is None:
            return real(2 * self.start) / (argument + 1) - 4
        return (argument + 1) * real((self.end - self.start) / 2) + real(self.start - THRESHOLD)


@dataclass(frozen=True)
class Family:
    """The basis functions that share a rho and a segment. They are ordered by l, then by k."""

    name: str
    segment: Segment
    mass2: Fraction  # of the t-channel singularity that sets the fall-off with spin
    spins: tuple[int, ...]
    kmax: int
    softened: bool  # whether the envelopes of l >= 2 have a further factor beta, as in (2.15)

    @property
    def size(self) -> int:
        return len(self.spins) * (self.kmax + 1)

    def polynomials(self, excess: Reals) -> Reals:
        """Return P_k(X) as [energy, k]."""
        return legendre(self.segment.argument(excess), self.kmax)

    def envelopes(self, excess: Reals) -> Reals:
        """Return the factors [energy, l] that multiply the polynomials in beta D_l."""
        ratio = excess * falloff_slope(excess, real(self.mass2))
        steps = np.full((len(excess), self.spins[-1] // 2 + 1), real(1), dtype=object)
        steps[:, 1:] = (ratio * ratio)[:, None]
        if self.softened:
            steps[:, 1:2] *= phase_space(excess)[:, None]
        return np.cumprod(steps, axis=1)[:, self.spins[0] // 2 :]

    def angular(self, excess: Reals) -> Angular:
        """Return the function that gives the angular factors at these energies, on any line.

        It takes a line, and a factor for each energy. It returns (2l + 1) P_l(z) times
        the envelope and that factor, as [energy, l]. The cosine z is that of the line. It diverges
        at the threshold, but the product does not.
        """
        norms = reals((2 * l + 1) * leading_coefficient(l) for l in self.spins)
        scales = self.envelopes(excess) * norms

        def on(line: Line, factors: Reals | int) -> Reals:
            monic = even_monic(line.cosine_squared(excess), self.spins[-1], factors)
            return monic[:, self.spins[0] // 2 :] * scales

        return on


@dataclass(frozen=True)
class Ansatz:
    """The basis functions of a problem, and the places of its unknowns.

    The unknowns are each family's c_lk, then the *constants*, and then the g**2 of each bound
    state. The constants are M(s0, t0) and, if the subtraction is free, the shifts db_j of b(t) at
    the t nodes (docs/subtraction.md).
    """

    problem: DispersiveProblem

    @cached_property
    def segments(self) -> list[Segment]:
        splits = self.problem.relation.splits
        starts = [THRESHOLD, *(split.energy for split in splits)]
        phases = [sum((s.power for s in splits[:j]), Fraction(0)) for j in range(len(starts))]
        return [Segment(*row) for row in zip(starts, [*starts[1:], None], phases, strict=True)]

    @cached_property
    def families(self) -> list[Family]:
        problem, spins = self.problem, tuple(self.problem.spins)
        softened = problem.ansatz == "finite_scattering_lengths"
        degrees = [problem.kmax, *(split.kmax for split in problem.relation.splits)]
        names = ["plain", *(f"segment{j}" for j in range(1, len(degrees)))]
        plain = [
            Family(name, segment, THRESHOLD, spins, kmax, softened)
            for name, segment, kmax in zip(names, self.segments, degrees, strict=True)
        ]
        # States of one mass would have the same basis functions, so only the largest basis is kept.
        poles = list(zip(problem.theory.spinning, problem.pole_degrees, strict=True))
        widest = {pole[0].mass2: pole for pole in sorted(poles, key=lambda pole: pole[1])}
        return plain + [
            Family(f"pole {b.name}", self.segments[0], b.mass2, spins[1:], kmax, softened)
            for b, kmax in (pole for pole in poles if pole is widest[pole[0].mass2])
        ]

    @cached_property
    def family_columns(self) -> list[slice]:
        ends = np.cumsum([family.size for family in self.families]).tolist()
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    @property
    def basis_size(self) -> int:
        return self.family_columns[-1].stop

    @property
    def free_nodes(self) -> list[int]:
        """Return the indices of the t nodes that have an unknown db_j.

        The middle node has none, since a shift of all the nodes would only repeat M(s0, t0).
        """
        count, relation = len(self.problem.spins), self.problem.relation
        is_free = isinstance(relation, TwiceSubtracted) and relation.subtraction == "free"
        return [j for j in range(count) if is_free and j != count // 2]

    @property
    def constant_columns(self) -> slice:
        """Return the places of the constants. The fractional relation has none."""
        count = 0 if isinstance(self.problem.relation, Fractional) else 1 + len(self.free_nodes)
        return slice(self.basis_size, self.basis_size + count)

    @property
    def coupling_columns(self) -> slice:
        start = self.constant_columns.stop
        return slice(start, start + len(self.problem.theory.particles))

    @property
    def size(self) -> int:
        return self.coupling_columns.stop

    def wave_columns(self, spin: int) -> list[int]:
        """Return the places of the unknowns that make up one D_l, family by family."""
        return [
            columns.start + family.spins.index(spin) * (family.kmax + 1) + k
            for family, columns in zip(self.families, self.family_columns, strict=True)
            if spin in family.spins
            for k in range(family.kmax + 1)
        ]

    def named(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """Return each family's c_lk, M(s0, t0) and the db_j by name, from all the unknowns."""
        named: dict[str, np.ndarray] = {
            f"c {family.name}": values[columns].reshape(len(family.spins), family.kmax + 1)
            for family, columns in zip(self.families, self.family_columns, strict=True)
        }
        if len(constants := values[self.constant_columns]):
            named["M0"], named["db"] = constants[:1], np.zeros(len(self.problem.spins))
            named["db"][self.free_nodes] = constants[1:]
        return named

    def families_on(self, segment: Segment) -> tuple[Family, ...]:
        return tuple(family for family in self.families if family.segment == segment)

    def segment_of(self, energy: Fraction) -> Segment:
        return next(segment for segment in self.segments if segment.holds(energy))
