"""The program behind an outer bound: a sum with one term for each unitarity disc.

A partial wave r + i h lies in the unit disc round (r, h) = (0, 1), and adds v h + u r to a sum
rule (docs/dual.md, "The bound"). The most that it can add is

    T(v, u) = v + sqrt(v**2 + u**2).

Each disc stands for one sampled energy and spin. Its v and u are affine in the unknowns y, which
choose the sum rule. The program is

    minimise   cost . y + sum over discs of T(v, u)
    such that  positive @ y + positive_offsets >= 0.

Some discs may be cut by half-planes, which makes their terms smaller (`disc_cuts`).

Scaled forms. At high spins v is huge and negative, and T is about u**2 / (2 |v|). So the caller
gives each disc a `curvature` k in (0, 1], and states it by forms of moderate size:

    V = k v,    U = sqrt(k) u.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dispboot.solvers.cones import TINY
from dispboot.solvers.disc_cuts import Cuts


def disc_bound(v: np.ndarray, u: np.ndarray) -> np.ndarray:
    """Return T = v + sqrt(v**2 + u**2), in a form that does not cancel where v is negative."""
    size, square = np.abs(v), u * u
    return v + size + square / (size + np.sqrt(v * v + square) + TINY)


@dataclass(frozen=True)
class DiscSum:
    """A sum to minimise, as the module's opening states it.

    The discs come in blocks, one for each energy. All V of a block depend on the same few linear
    combinations of y, and so do all its U. `lift` gives those combinations, and `basis` the forms:

        (V, U) = basis @ lift @ y + offsets.
    """

    curvature: np.ndarray  # [block, disc]
    basis: np.ndarray  # [block, V or U, disc, combination]
    lift: np.ndarray  # [block, V or U, combination, unknown]
    offsets: np.ndarray  # [block, V or U, disc]
    cost: np.ndarray  # [unknown]
    positive: np.ndarray  # [form, unknown]
    positive_offsets: np.ndarray  # [form]
    cuts: Cuts = field(default_factory=Cuts.none)

    @cached_property
    def used(self) -> np.ndarray:
        """The mask [block, V or U, combination] that leaves out the last rows of zeros of U.

        The products with `lift` take much of a solve's time, and many blocks have such rows.
        """
        used = np.ones(self.lift.shape[:3], bool)
        used[:, 1, ::-1] = np.logical_or.accumulate(self.lift[:, 1, ::-1].any(axis=2), axis=1)
        return used

    @cached_property
    def packed(self) -> np.ndarray:
        """The rows of `lift` that are `used`, as [row, unknown]."""
        return self.lift[self.used]

    def spread(self, combinations: np.ndarray) -> np.ndarray:
        """Return the forms [block, V or U, disc], given the values of the `packed` rows."""
        padded = np.zeros(self.used.shape)
        padded[self.used] = combinations
        return (self.basis @ padded[..., None])[..., 0]

    def gathered(self, weights: np.ndarray) -> np.ndarray:
        """Return the adjoint of `spread`, for `weights` [block, V or U, disc]."""
        return (weights[:, :, None] @ self.basis)[:, :, 0][self.used]

    def forms(self, y: np.ndarray) -> np.ndarray:
        """Return V and U at y without their offsets, as [block, V or U, disc]."""
        return self.spread(self.packed @ y)

    def value(self, y: np.ndarray, lambdas: np.ndarray | None = None) -> float:
        """Return the sum at y and the `lambdas` of any cuts, or infinity if y is not allowed."""
        if (self.positive @ y + self.positive_offsets < 0).any():
            return math.inf
        limits = self.cuts.limits.ravel()
        lambdas = 0 * limits if lambdas is None else np.maximum(lambdas, 0)
        v, u = self.cuts.shifted(self.forms(y) + self.offsets, lambdas).transpose(1, 0, 2)
        terms = disc_bound(v / self.curvature, u / np.sqrt(self.curvature))
        return float(terms.sum() + self.cost @ y + limits @ lambdas)

    def adjoint(self, weights: np.ndarray) -> np.ndarray:
        """Return the gradient in y of the sum of `weights` times `forms`, which have one shape."""
        return self.gathered(weights) @ self.packed
