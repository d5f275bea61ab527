"""The lines of `physics.lines` on which the dual takes its sum rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dispboot.methods.dual.problem import DualProblem
from dispboot.physics import lines
from dispboot.physics.kinematics import SYMMETRIC_POINT
from dispboot.precision.reals import sqrt

# Below t = -4 a line meets each x at two energies, with opposite signs, so v cannot be negative.
_LOWEST_T = 3.9
# Shares of the largest t that is allowed. The last decides the sign at high spins.
_POSITIVE = (0.33, 0.65, 0.9875)
# Up to this nt no line needs more than analyticity at fixed t.
_MOST_FIXED_ONLY = 10
# The range of -a of the central lines beyond that, which reach t < -4 at high energy. At low
# energy their z is imaginary, and from -a = 17 on their P_l would outgrow that of the highest t.
_STEEP = (3, 15)
_ANCHOR = Fraction(-64)


@dataclass(frozen=True)
class Line(lines.Line):
    anchor: Fraction = _ANCHOR  # the x at which its relation is subtracted

    def w(self, s: np.ndarray) -> np.ndarray:
        """The map of the x plane, cut where the angle is physical, to the unit disc."""
        number, edge = lines.number_like(s), self.x(self.physical_from)[0]
        gap = (number(edge) - self.x(s)[0]) / number(edge - self.anchor)
        root = sqrt(abs(gap)).astype(np.result_type(gap, complex))
        root[gap < 0] *= -1j
        return 2 / (1 + root) - 1


def lines_of(problem: DualProblem, central: Sequence[Fraction] = ()) -> tuple[Line, ...]:
    """Return the lines, with forward scattering first. `central` are the slopes of further ones."""
    nt, positive = problem.nt, _positive_nodes(problem)
    negative = [_short(-_LOWEST_T * math.sin(math.pi * j / (2 * nt - 2)) ** 2) for j in range(nt)]
    slopes = list(central)
    if nt > _MOST_FIXED_ONLY and not problem.theory.spinning:
        roots = np.linspace(math.sqrt(_STEEP[0]), math.sqrt(_STEEP[1]), (nt - 7) // 2)
        slopes += [-_short(root**2) for root in roots]
    return (*map(Line.of_fixed, [*negative, *positive]), *(Line(a, Fraction(0)) for a in slopes))


def _positive_nodes(problem: DualProblem) -> list[Fraction]:
    limit = float(problem.theory.t_limit)
    nodes = [_short(share * limit) for share in _POSITIVE]
    if problem.theory.t_limit > SYMMETRIC_POINT:
        nodes.remove(min(nodes[:-1], key=lambda t: abs(t - SYMMETRIC_POINT)))
        nodes.append(SYMMETRIC_POINT)
    return sorted(nodes)


def _short(value: float) -> Fraction:
    return Fraction(f"{value:.6g}")
