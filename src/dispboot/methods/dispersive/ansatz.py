"""The basis of the discontinuity, and the order of the unknowns.

On each segment of the cut, phase_space D_l = sum over families of rho**l sum_k c_lk P_k(X), where
E + iD = a_l exp(i psi): (2.13), (5.7), (6.9). The twice-subtracted relation has one, with psi = 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.dispersion import Fractional, TwiceSubtracted
from dispboot.physics.kinematics import THRESHOLD, falloff_slope, phase_space
from dispboot.physics.lines import Line
from dispboot.precision.legendre import even_waves, legendre
from dispboot.precision.reals import Reals, real


@dataclass(frozen=True)
class Segment:
    start: Fraction
    end: Fraction | None
    phase: Fraction  # psi / pi

    def holds(self, energy: Fraction) -> bool:
        return self.start < energy and (self.end is None or energy < self.end)

    def argument(self, excess: Reals) -> Reals:
        """X at s = 4 + excess."""
        if self.end is None:
            return real(2 * self.start) / (excess + 4) - 1
        return (excess - real(self.start - THRESHOLD)) * real(2 / (self.end - self.start)) - 1

    def excess_at(self, argument: Reals) -> Reals:
        """s - 4 at X."""
        if self.end is None:
            return real(2 * self.start) / (argument + 1) - 4
        return (argument + 1) * real((self.end - self.start) / 2) + real(self.start - THRESHOLD)


@dataclass(frozen=True)
class Family:
    """Basis functions that share an envelope and a segment. Columns run over l, then k."""

    name: str
    segment: Segment
    mass2: Fraction  # of the t-channel singularity that sets the fall-off with spin
    spins: Sequence[int]
    kmax: int
    softened: bool  # times phase_space for l >= 2, for finite scattering lengths, (2.15)

    @property
    def size(self) -> int:
        return len(self.spins) * (self.kmax + 1)

    def polynomials(self, excess: Reals) -> Reals:
        """P_k(X): [energy, k]."""
        return legendre(self.segment.argument(excess), self.kmax)

    def envelopes(self, excess: Reals) -> Reals:
        """What multiplies the polynomial in phase_space D_l: [energy, l]."""
        ratio = excess * falloff_slope(excess, real(self.mass2))
        return self._soften(ratio[:, None] ** np.array(self.spins, dtype=object), excess)

    def angular(self, excess: Reals, line: Line, factors: Reals | int = 1) -> Reals:
        """(2l + 1) P_l(z) on a line, times the envelope and each energy's factor: [energy, l]."""
        unit = (excess * falloff_slope(excess, real(self.mass2))) ** 2
        waves = even_waves(unit * line.cosine_squared(excess), unit, self.spins[-1], factors)
        return self._soften(waves[:, self.spins[0] // 2 :], excess)

    def _soften(self, values: Reals, excess: Reals) -> Reals:
        if self.softened:
            values[:, int(self.spins[0] == 0) :] *= phase_space(excess)[:, None]
        return values


@dataclass(frozen=True)
class Ansatz:
    """The unknowns: each family's c_lk, then M(s0, t0), the free db_j and each g**2."""

    problem: DispersiveProblem

    @cached_property
    def segments(self) -> list[Segment]:
        splits = self.problem.relation.splits
        starts = [THRESHOLD, *(split.energy for split in splits)]
        phases = [sum((s.power for s in splits[:j]), Fraction(0)) for j in range(len(starts))]
        return [Segment(*row) for row in zip(starts, [*starts[1:], None], phases, strict=True)]

    @cached_property
    def families(self) -> list[Family]:
        problem = self.problem
        softened = problem.ansatz == "finite_scattering_lengths"
        degrees = [problem.kmax, *(split.kmax for split in problem.relation.splits)]
        plain = [
            Family(
                f"segment{j}" if j else "plain", segment, THRESHOLD, problem.spins, kmax, softened
            )
            for j, (segment, kmax) in enumerate(zip(self.segments, degrees, strict=True))
        ]
        # States of one mass have the same basis, and share it.
        poles = list(zip(problem.theory.spinning, problem.pole_degrees, strict=True))
        widest = {pole[0].mass2: pole for pole in sorted(poles, key=lambda pole: pole[1])}
        return plain + [
            Family(f"pole {b.name}", self.segments[0], b.mass2, problem.spins[1:], kmax, softened)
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
        """The t nodes with an unknown db_j. The middle one stays tied and anchors g0."""
        count, relation = len(self.problem.spins), self.problem.relation
        is_free = isinstance(relation, TwiceSubtracted) and relation.subtraction == "free"
        return [j for j in range(count) if is_free and j != count // 2]

    @property
    def constant_columns(self) -> slice:
        """M(s0, t0) and the db_j. The fractional relation has none."""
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
        """The unknowns that make up D_l, family by family."""
        return [
            columns.start + family.spins.index(spin) * (family.kmax + 1) + k
            for family, columns in zip(self.families, self.family_columns, strict=True)
            if spin in family.spins
            for k in range(family.kmax + 1)
        ]

    def named(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """Each family's c_lk, M(s0, t0) and the db_j, from the values of the unknowns."""
        named: dict[str, np.ndarray] = {
            f"c {family.name}": values[columns].reshape(len(family.spins), family.kmax + 1)
            for family, columns in zip(self.families, self.family_columns, strict=True)
        }
        if len(constants := values[self.constant_columns]):
            named["M0"], named["db"] = constants[:1], np.zeros(len(self.problem.spins))
            named["db"][self.free_nodes] = constants[1:]
        return named

    def segment_of(self, energy: Fraction) -> Segment:
        return next(segment for segment in self.segments if segment.holds(energy))
