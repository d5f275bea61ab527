"""The sizes through which a study without a truncation climbs. docs/ladder.md lists them too.

The tables are empirical. Each rung raises the sizes together, lmax and kmax by a tenth or more,
so that a step shows what is still to come from any of them. smax ends at the paper's 72, beyond
which the partial waves of Im M need not converge on the central lines. The grids are about the
coarsest at which the audit is clean.
"""

from fractions import Fraction

from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.problem import Side
from dispboot.physics.theory import Theory

Sizes = dict[str, int | Fraction]

# Each row is (lmax, kmax, smax, ns, nlin).
_WITHOUT_SPIN = (
    (16, 18, 44, 64, 72),
    (20, 22, 48, 80, 88),
    (24, 26, 54, 96, 104),
    (28, 31, 60, 112, 124),
    (32, 36, 66, 132, 144),
    (38, 42, 72, 156, 168),
    (44, 49, 72, 184, 196),
    (52, 57, 72, 212, 228),
    (60, 66, 72, 248, 264),
)
# A spinning state needs more waves from the start. It brings a second basis of the degree kmax, so
# that a lower kmax does, and the tail above smax needs three times the energies.
_WITH_SPIN = (
    (24, 22, 48, 80, 264),
    (28, 26, 54, 96, 312),
    (32, 30, 60, 112, 360),
    (36, 34, 66, 124, 408),
    (40, 39, 72, 144, 468),
    (44, 45, 72, 168, 540),
    (48, 52, 72, 192, 624),
)
# A fractional order has no projection. Its collocation goes up to smax, which takes lmax 24.
_FRACTIONAL = (
    (24, 18, 72, 220, 180),
    (30, 21, 72, 260, 220),
    (36, 24, 72, 300, 260),
    (42, 28, 72, 360, 300),
    (50, 32, 72, 420, 340),
    (58, 37, 72, 480, 400),
)
# The outer bound climbs in nt alone, which matters far more than nmax. The central lines come in
# above nt 10, so the first three rungs, which every ladder takes, have a step with them.
_OUTER_NT = (8, 10, 13, 16, 20, 24)
# Each rung of an inner bound takes two to three times as long as the one before.
_INNER_NMAX = (16, 24, 32, 42, 54, 68, 84)
# With flavours a bound takes several times the time and the memory, so its rungs start lower and
# end sooner.
_FLAVOURED_NT, _FLAVOURED_NMAX = (4, 6, 8, 11, 13, 16), (14, 20, 26, 33, 42, 54)


def estimate_rungs(theory: Theory, is_fractional: bool) -> list[Sizes]:
    """Return the sizes of the paper's method for this theory, from the lowest rung up."""
    rows = _FRACTIONAL if is_fractional else _WITH_SPIN if theory.spinning else _WITHOUT_SPIN
    return [dict(zip(DispersiveProblem.sizes, row, strict=True)) for row in rows]


def bound_rungs(side: Side, theory: Theory) -> list[Sizes]:
    """Return the sizes of the outer or of the inner bounds, from the lowest rung up."""
    nts, degrees = (
        (_FLAVOURED_NT, _FLAVOURED_NMAX) if theory.has_flavours else (_OUTER_NT, _INNER_NMAX)
    )
    if side is Side.INNER:
        return [{"nmax": nmax} for nmax in degrees]
    return [{**DualProblem.default_sizes, "nt": nt} for nt in nts]
