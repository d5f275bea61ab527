"""The conic program that every solver takes, the task that is set on it, and the solution.

The unknowns are y, and a *form* is a linear function of them. For each wave and energy there is a
*disc*: two forms p and r, with

    r**2 <= p (2 - curvature p),   that is   [[p, r], [r, 2 - curvature p]] >= 0.

This is unitarity, (2.19) of the paper, with p and r the rescaled imaginary and real parts of a
partial wave (docs/method.md, "The program"). Each wave also has *bounded forms*, which lie between
`lower` and `upper`, as in (2.20). The `positive` forms, such as squared couplings, are >= 0 once
any `constants` are added to them. The *observables* are named forms, whose combinations a task
maximises or holds at given values.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np

from dispboot.solvers.low_rank import LowRank, spanned
from dispboot.threads import in_threads

# The relative error that a solve aims for.
TOLERANCE = 1e-8
# A solution's dual residual is an upper bound on how far the multipliers' errors move the
# objective. It overstates that by about this factor, so it may exceed the tolerance by as much.
DUAL_ALLOWANCE = 100


@dataclass(frozen=True)
class Program:
    """The constraints and the observables, as rows that multiply y.

    Most forms of a wave depend on few linear combinations of y. The wave's `lift` gives those
    combinations, and its `basis` gives the forms from them, so their rows are basis @ lift. The
    rows of `basis` are the p of each energy, followed by the bounded forms. If each p depends on
    all of y, as r does, then `p_rows` holds the p, and `basis` only the bounded forms.

    With `mixing`, the forms stored in the places of p and r are two others, p' and r', and each
    disc has a 2x2 matrix that gives (p, r) = mixing @ (p', r').
    """

    curvature: np.ndarray  # [wave, energy]
    r_rows: np.ndarray  # [wave, energy, unknown]
    p_rows: np.ndarray | None  # [wave, energy, unknown]
    basis: np.ndarray  # [wave, row, combination]
    lift: np.ndarray  # [wave, combination, unknown]
    lower: np.ndarray  # [wave, bounded form]
    upper: np.ndarray  # [wave, bounded form]
    positive: np.ndarray  # [form, unknown]
    observables: Mapping[str, np.ndarray]  # name -> [unknown]
    mixing: np.ndarray | None = None  # [2, 2, wave, energy]
    constants: np.ndarray | None = None  # [positive form]; a stored program has none

    def __post_init__(self) -> None:
        waves, energies, size = self.r_rows.shape
        bounded = self.lower.shape[-1]
        rows = bounded + (energies if self.p_rows is None else 0)
        expected = {
            "curvature": (waves, energies),
            "p_rows": (waves, energies, size),
            "basis": (waves, rows, self.lift.shape[1]),
            "lift": (waves, self.lift.shape[1], size),
            "lower": (waves, bounded),
            "upper": (waves, bounded),
            "positive": (len(self.positive), size),
            "constants": (len(self.positive),),
            "mixing": (2, 2, waves, energies),
        }
        for name, shape in expected.items():
            array = getattr(self, name)
            if array is not None and array.shape != shape:
                raise ValueError(f"{name} has shape {array.shape}, not {shape}")

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return self.r_rows.shape[2]

    def forms(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return p and r at y, as [wave, energy], and the bounded forms, as [wave, form]."""
        shape = self.curvature.shape
        blocks = (self.basis @ (self.lift @ y)[:, :, None])[:, :, 0]
        r = (self.r_rows.reshape(-1, self.size) @ y).reshape(shape)
        if self.p_rows is None:
            p, bounded = blocks[:, : shape[1]], blocks[:, shape[1] :]
        else:
            p, bounded = (self.p_rows.reshape(-1, self.size) @ y).reshape(shape), blocks
        if self.mixing is not None:
            p, r = self.mixing[:, 0] * p + self.mixing[:, 1] * r
        return p, r, bounded

    @property
    def positive_constants(self) -> np.ndarray:
        return np.zeros(len(self.positive)) if self.constants is None else self.constants

    def scaled_waves(self, waves: np.ndarray, energies: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the rows of curvature p and of sqrt(curvature) r, for discs at these indices."""
        r = self.r_rows[waves, energies]
        p = np.zeros_like(r) if self.p_rows is None else self.p_rows[waves, energies]
        for wave in np.unique(waves) if self.p_rows is None else ():
            p[waves == wave] = self.basis[wave, energies[waves == wave]] @ self.lift[wave]
        if self.mixing is not None:
            mixing = self.mixing[:, :, waves, energies, None]
            p, r = mixing[:, 0] * p + mixing[:, 1] * r
        curvature = self.curvature[waves, energies, None]
        return curvature * p, np.sqrt(curvature) * r

    @cached_property
    def low_rank(self) -> LowRank:
        """The same forms up to rounding, compressed for the embedded solver."""
        p, r, bounded, lifts = zip(*in_threads(self._of_wave, range(len(self.lift))), strict=True)
        counts = np.array(list(map(len, lifts)))
        used = np.arange(counts.max()) < counts[:, None]
        return LowRank(_padded(r), _padded(p), np.array(bounded), np.concatenate(lifts), used)

    def _of_wave(self, wave: int) -> tuple[np.ndarray, ...]:
        """Return a wave's bases of p, of r and of its bounded forms, and the lift that they share.

        The lift's rows are orthonormal. The first span the wave's own `lift`, and the others are
        those that its dense rows need besides.
        """
        known, triangle = np.linalg.qr(self.lift[wave].T)
        in_blocks = self.basis.shape[1] - self.lower.shape[1]
        blocks, bounded = np.split(self.basis[wave] @ triangle.T, [in_blocks])
        dense = [rows[wave] for rows in (self.p_rows, self.r_rows) if rows is not None]
        forms, lift = spanned(np.concatenate(dense), known.T)
        p, r = np.split(forms, 2) if self.p_rows is not None else (blocks, forms)
        if self.mixing is not None:
            p, r = np.einsum("abe,bec->aec", self.mixing[:, :, wave], _padded([p, r]))
        return p, r, bounded, lift

    def combination(self, weights: Mapping[str, float]) -> np.ndarray:
        """Return the row of a weighted sum of observables."""
        return sum((w * self.observables[name] for name, w in weights.items()), np.zeros(self.size))


def _padded(bases: Sequence[np.ndarray]) -> np.ndarray:
    """Stack matrices of different widths, with columns of zeros added on the right."""
    width = max(basis.shape[1] for basis in bases)
    return np.array([np.pad(basis, ((0, 0), (0, width - basis.shape[1]))) for basis in bases])


@dataclass(frozen=True)
class Task:
    """A combination of observables to maximise, the *goal*, while others are held at values.

    A combination maps the names of observables to their weights.
    """

    maximise: dict[str, float]
    hold: list[tuple[dict[str, float], float]] = field(default_factory=list)


class Status(StrEnum):
    """How a solve ended.

    A stalled solve reached neither an optimum nor a proof that there is none. No solver returns
    the last two: they mark a job that gave no usable result, and a solve that was not attempted.
    """

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STALLED = "stalled"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Duals:
    """The Lagrange multipliers of the inequalities, in the units of the goal.

    A disc has one for each of p, q = 2 - curvature p and r. Only the last may be negative, and its
    square is at most 4 times the product of the other two. So at every feasible point, the sum of
    the multipliers times their forms is >= 0. At an optimum, the goal plus that sum is the same for
    all y that have the held values, which proves the bound.
    """

    p: np.ndarray  # [wave, energy]
    q: np.ndarray  # [wave, energy]
    r: np.ndarray  # [wave, energy]
    lower: np.ndarray  # [wave, bounded form]: multiplies form - lower
    upper: np.ndarray  # [wave, bounded form]: multiplies upper - form
    positive: np.ndarray  # [form]


@dataclass(frozen=True)
class Solution:
    """What a solver found. Only an optimal solution has a point y, multipliers and duals.

    The primal objective is the goal at y, and the dual objective is the upper bound on the goal
    that the duals give. The primal residual measures how far y is from meeting the constraints,
    and the dual residual how far the duals are from meeting their equations. `complementarity` is
    the sum of the duals times their forms, relative to 1 + |objective|; it vanishes at an optimum.
    `multipliers` are the derivatives of the optimum with respect to each held value.
    """

    status: Status
    reason: str = ""
    primal_objective: float = math.nan
    dual_objective: float = math.nan
    primal_residual: float = math.nan
    dual_residual: float = math.nan
    iterations: int = 0
    seconds: float = 0.0
    multipliers: tuple[float, ...] = ()
    y: np.ndarray | None = None
    duals: Duals | None = None
    complementarity: float = 0.0

    @property
    def error(self) -> float:
        """The relative error that is compared with `TOLERANCE`.

        It is the largest of the objectives' gap over 1 + |objective|, the complementarity, the
        primal residual, and the dual residual over its allowance.
        """
        gap = abs(self.primal_objective - self.dual_objective) / (1 + abs(self.primal_objective))
        residuals = (self.primal_residual, self.dual_residual / DUAL_ALLOWANCE)
        return max(gap, self.complementarity, *residuals)
