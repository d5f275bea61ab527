"""The conic program that every solver takes.

The unknowns are y. For each wave w and energy i there are two linear forms p and r, with

    r**2 <= p (2 - curvature p),   that is   [[p, r], [r, 2 - curvature p]] >= 0.

Further forms of each wave lie between `lower` and `upper`, and the `positive` forms are >= 0.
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
# The dual residual is an upper bound on its effect, and overstates it by about this much.
DUAL_ALLOWANCE = 100


@dataclass(frozen=True)
class Program:
    """Most forms of a wave depend on few combinations of y, and are held as basis @ lift.

    The rows of `basis` are the p of each energy, unless those are dense, then the bounded forms.
    With `mixing`, that row and the one of `r_rows` are other forms, which it turns into p and r.
    """

    curvature: np.ndarray  # [wave, energy]
    r_rows: np.ndarray  # [wave, energy, unknown]
    p_rows: np.ndarray | None  # the same shape, if dense
    basis: np.ndarray  # [wave, row, combination]
    lift: np.ndarray  # [wave, combination, unknown]
    lower: np.ndarray  # [wave, bounded form]
    upper: np.ndarray
    positive: np.ndarray  # [form, unknown]
    observables: Mapping[str, np.ndarray]  # name -> [unknown]
    mixing: np.ndarray | None = None  # [2, 2, wave, energy]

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
            "mixing": (2, 2, waves, energies),
        }
        for name, shape in expected.items():
            array = getattr(self, name)
            if array is not None and array.shape != shape:
                raise ValueError(f"{name} has shape {array.shape}, not {shape}")

    @property
    def size(self) -> int:
        return self.r_rows.shape[2]

    def forms(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """p, r and the bounded forms at y."""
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

    @cached_property
    def low_rank(self) -> LowRank:
        """The same forms up to rounding, as the embedded solver takes them."""
        p, r, bounded, lifts = zip(*in_threads(self._of_wave, range(len(self.lift))), strict=True)
        counts = np.array(list(map(len, lifts)))
        used = np.arange(counts.max()) < counts[:, None]
        return LowRank(_padded(r), _padded(p), np.array(bounded), np.concatenate(lifts), used)

    def _of_wave(self, wave: int) -> tuple[np.ndarray, ...]:
        """The bases of its p, r and bounded forms, and its orthonormal lift."""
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
        return sum((w * self.observables[name] for name, w in weights.items()), np.zeros(self.size))


def _padded(bases: Sequence[np.ndarray]) -> np.ndarray:
    width = max(basis.shape[1] for basis in bases)
    return np.array([np.pad(basis, ((0, 0), (0, width - basis.shape[1]))) for basis in bases])


@dataclass(frozen=True)
class Task:
    """Maximise a combination of observables, while other combinations are held at values."""

    maximise: dict[str, float]
    hold: list[tuple[dict[str, float], float]] = field(default_factory=list)


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STALLED = "stalled"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Duals:
    """The multipliers of the inequalities, in the units of the goal.

    A disc has one for each of p, q = 2 - curvature p and r. Only the last may be negative, and
    its square is at most 4 times the product of the others.
    """

    p: np.ndarray  # [wave, energy]
    q: np.ndarray
    r: np.ndarray
    lower: np.ndarray  # [wave, bounded form]: of the form's distance from this bound
    upper: np.ndarray
    positive: np.ndarray  # [form]


@dataclass(frozen=True)
class Solution:
    """What a solver found. Only an optimal one has a point, multipliers and duals.

    `multipliers` are the derivatives of the optimum with respect to each held value.
    `complementarity`, the duals times their slacks, is relative like the residuals.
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
        """The largest of the gap and the residuals, relative to 1 + |objective|."""
        gap = abs(self.primal_objective - self.dual_objective) / (1 + abs(self.primal_objective))
        residuals = (self.primal_residual, self.dual_residual / DUAL_ALLOWANCE)
        return max(gap, self.complementarity, *residuals)
