"""Turn the section `dispersion` of a study into the settings of the paper's method.

Several defaults depend on the bound states or on the sizes, so they are chosen here for each case,
and not in `schema`. `physics.dispersion` states the two kinds of relation.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, Literal

from dispboot.config.schema import Dispersion, StudyEntry
from dispboot.errors import require
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.reach import automatic_collocation
from dispboot.physics.dispersion import Fractional, Split, TwiceSubtracted

# The t nodes must stay below the pole of a spinning state. By default they reach this share of the
# way to it, which is an empirical choice.
_WINDOW_BESIDE_A_POLE = Fraction(2, 3)
# With a spinning state this is the default subtraction point (s0, t0), since the symmetric point
# may lie beyond the pole.
_POINT_BESIDE_A_POLE = (Fraction(2), Fraction(0))
# On a ladder, the degree on the last segment of a fractional relation is this multiple of kmax. The
# paper has 46 there, and 26 on the others.
_LAST_DEGREE_ON_A_LADDER = 1.75


def dispersive_variants(entry: StudyEntry) -> list[Callable[..., DispersiveProblem]]:
    """Return a function for each subtraction, order and t window, which makes its problems.

    Each function takes the theory, the sizes and the precision as keywords.
    """
    given = entry.dispersion
    is_power_unused = given.chosen_grid == "auto" and given.power != DispersiveProblem.power
    cause = "grid: auto has no power: leave out one of the two"
    require(not is_power_unused, "dispersion.power", cause)
    windows: Sequence[Fraction | None] = given.t_window or (None,)
    choices = product(given.chosen_subtractions, _orders(given), windows)
    return [partial(_problem, entry, *choice) for choice in choices]


def _problem(
    entry: StudyEntry,
    subtraction: Literal["free", "tied"],
    order: Fraction | None,
    t_window: Fraction | None,
    **settings: Any,
) -> DispersiveProblem:
    """Return the problem of one case, with every default chosen.

    An `order` of None means the twice-subtracted relation. A `t_window` that the user gave comes
    before that of `collocate_to: auto`, which comes before the default beside a spinning pole.
    """
    given = entry.dispersion
    problem = DispersiveProblem(
        smin=given.smin, power=given.power, grid=given.chosen_grid, ansatz=given.ansatz, **settings
    )
    theory, end = problem.theory, given.collocate_to
    window, point = problem.t_window, TwiceSubtracted.point
    if theory.spinning:
        window, point = theory.t_limit * _WINDOW_BESIDE_A_POLE, _POINT_BESIDE_A_POLE
    if isinstance(end, str):  # The only word that the schema allows is "auto".
        end, window = automatic_collocation(theory.particles)
    s0, t0 = given.point or point
    degrees = (entry.particles[b.name].kmax for b in theory.spinning)
    twice_subtracted = TwiceSubtracted(subtraction, (s0, t0))
    return replace(
        problem,
        relation=_fractional(entry, order, problem) if order else twice_subtracted,
        t_window=window if t_window is None else t_window,
        collocate_to=end if end is not None and end < problem.smax else None,
        pole_degrees=tuple(problem.kmax if kmax is None else kmax for kmax in degrees),
    )


def _fractional(entry: StudyEntry, order: Fraction, problem: DispersiveProblem) -> Fractional:
    """Return the fractional relation. By default its splits share the order equally."""
    given, count = entry.dispersion, len(entry.dispersion.splits)
    powers = given.r or [order / (2 * count)] * count
    last = problem.kmax if entry.truncation else round(_LAST_DEGREE_ON_A_LADDER * problem.kmax)
    degrees = given.kmax_above or [*[problem.kmax] * (count - 1), last]
    splits = tuple(map(Split, given.splits, powers, degrees))
    # At order 2 the linear rows bound Im a_l itself, and the cross section needs no rows.
    return Fractional(splits, forward_rows=problem.grid == "auto" and order < 2)


def _orders(dispersion: Dispersion) -> list[Fraction | None]:
    """Check the keys of a fractional relation, and return its orders.

    The result is [None] if there are no splits, and so the relation is the twice-subtracted one.
    """
    splits, given = dispersion.splits, dispersion.model_fields_set
    orders = dispersion.order or ([2 * sum(dispersion.r, Fraction(0))] if dispersion.r else [])
    for order in orders:
        require(0 < order <= 2, "dispersion.order", f"the order must be in (0, 2]; got {order}")
    if not splits:
        plain = orders in ([], [2]) and not {"r", "kmax_above"} & given
        require(plain, "dispersion.splits", "a fractional order needs splits")
        return [None]
    require(orders, "dispersion.order", "splits need an order")
    cause = "the central lines have no relation of fractional order: leave out collocate_to"
    require(dispersion.collocate_to is None, "dispersion.collocate_to", cause)
    for key in ("kmax_above", "r"):
        values = getattr(dispersion, key)
        has_one_each = values is None or len(values) == len(splits)
        require(has_one_each, f"dispersion.{key}", "give one a split")
    cause = "the r_i must add up to half the order"
    require(not dispersion.r or orders == [2 * sum(dispersion.r)], "dispersion.r", cause)
    cause = "a fractional relation has no subtraction constant: leave out subtraction and point"
    require(dispersion.subtraction == ["free"] and dispersion.point is None, "dispersion", cause)
    return list(orders)
