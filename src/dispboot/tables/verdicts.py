"""Whether a bound has stopped moving as its truncation grows.

One bound has a row of bounds.csv for each truncation. The *largest* is the last solved one, when
they are sorted by the sizes in the order of `SIZE_COLUMNS`.

- A *chain* is the rows that differ from the largest in one size only, up to the largest. The sizes
  that have no such chain share one, which runs through all their solved values.
- A step from a row to the largest is *real* in a size if that size grows by 15% or more.
- A chain's *last step* is its rows from the last one that lies a real step below the largest.
- The *spread* is the range of the bound over the last steps of all chains.

For example, with lmax = 16, 20, 22 and 24 the last step has 20, 22 and 24, since 22 to 24 is no
real step. "Convergence" in docs/audit.md says which verdict follows from the spread and the chains.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dispboot.audit import flags
from dispboot.methods.problem import Side
from dispboot.physics.goals import Goal
from dispboot.tables.outer import NEGLIGIBLE

VERDICT_COLUMNS = ("verdict", "spread", "advice")
SIZE_COLUMNS = ("lmax", "smax", "kmax", "nt", "nmax", "ns", "nlin")

# All the thresholds below are empirical.
# A settled bound has a spread within this share of its value.
SETTLED_SPREAD = 0.005
# A bound collapses if it has moved inwards by the share _COLLAPSED of its size. It also does if it
# has moved by _COLLAPSING, is still falling by _STILL_FALLING in its last move, and is not slowing.
_COLLAPSED, _COLLAPSING, _STILL_FALLING = 0.5, 0.1, 0.02
# It is slowing if its last move is less than the one before over this.
_SLOWING = 3
# A size must grow by this factor before a steady bound says anything about it.
_REAL_STEP = 1.15
# A settled bound has had a step in each of these. The audit says whether the grids are fine enough.
_DECISIVE_SIZES = ("lmax", "smax", "kmax", "nt", "nmax")


@dataclass(frozen=True)
class Verdict:
    """The three columns that the rows of one bound share."""

    verdict: str  # settled, drifting or collapsing
    spread: float
    advice: str


def with_verdicts(
    bounds: pd.DataFrame, settings: list[str], side: Side = Side.ESTIMATE
) -> pd.DataFrame:
    """Return the table with the columns `verdict`, `spread` and `advice`.

    Rows that agree in their goal and in the columns `settings` are one bound, and share its
    verdict. But a row that lies past a known bound is never settled, though larger truncations may
    be. A bound with one row has no verdict, and its advice is the cure for its flags.
    """
    cures = bounds["audit"].fillna("").map(flags.advice)
    bounds = bounds.assign(verdict="", spread=math.nan, advice=cures)
    for _, rows in bounds.groupby(["goal", *settings], sort=False):
        if len(rows) > 1:
            # The nt of an outer bound beside these rows is no size of theirs.
            own = rows.drop(columns=[name for name in settings if name in SIZE_COLUMNS])
            found = judge_outer(own) if side is Side.OUTER else judge(own)
            for column in VERDICT_COLUMNS:
                bounds.loc[rows.index, column] = getattr(found, column)
    is_past = bounds["audit"].fillna("").map(flags.is_past)
    exceptions = is_past & (bounds["verdict"] == "settled")
    bounds.loc[exceptions, ["verdict", "advice"]] = ["drifting", flags.SETTLED_FURTHER_ON]
    return bounds


def varied_sizes(rows: pd.DataFrame) -> list[str]:
    """Return the sizes that have more than one value among the rows."""
    return [size for size in SIZE_COLUMNS if size in rows and rows[size].nunique() > 1]


def judge_outer(rows: pd.DataFrame) -> Verdict:
    """Return the verdict on an outer bound, with advice that starts with its tightest value.

    Every outer bound holds, so none is extrapolated: the tightest is the result.
    """
    found, solved = judge(rows), rows[rows["status"] == "optimal"]
    if solved.empty:
        return found
    best = solved.loc[(_goal(rows).sign * solved["value"]).idxmin()]
    sizes = ", ".join(f"{size} {best[size]}" for size in varied_sizes(rows))
    mark = " (flagged)" if flags.flags_in(str(best["audit"])) else ""
    tightest = f"the tightest is {best['value']:.7g}{mark}, at {sizes}"
    return replace(found, advice="; ".join(filter(None, [tightest, found.advice])))


def judge(rows: pd.DataFrame) -> Verdict:
    """Return the verdict on one bound, from its rows of bounds.csv."""
    sizes = varied_sizes(rows)
    solved = rows[rows["status"] == "optimal"].sort_values(sizes)
    if len(solved) < 2:
        return Verdict("drifting", math.nan, "fewer than two truncations were solved")
    largest = solved.iloc[-1]
    # Each chain is kept under the group of sizes that vary along it.
    chains: dict[tuple[str, ...], pd.DataFrame] = {}
    for size in sizes:
        others = [other for other in sizes if other != size]
        chain = solved[(solved[others] == largest[others]).all(axis=1)]
        if len(chain) > 1:
            chains[size,] = chain
    together = [size for size in varied_sizes(solved) if (size,) not in chains]
    if together:
        chains[tuple(together)] = solved.drop_duplicates(together, keep="last")

    steps = {group: _last_step(chain, group) for group, chain in chains.items()}
    near = pd.concat(step["value"] for step in steps.values())
    spread, scale = near.max() - near.min(), max(abs(largest["value"]), _negligible(rows))
    for group, chain in chains.items():
        if group[0] in ("lmax", "smax") and _collapses(chain):
            cure = _cure_of_collapse(largest, group)
            return Verdict("collapsing", spread, f"it shrinks as {_listed(group)} grows: {cure}")
    audit = str(largest["audit"])
    if flags.is_past(audit):
        return Verdict("drifting", spread, f"it lies past a known bound: {flags.advice(audit)}")

    stepped = [s for group, step in steps.items() for s in group if _is_real(step, s).any()]
    untried = [s for s in SIZE_COLUMNS if s not in stepped and pd.notna(largest.get(s))]
    failed = rows[rows["status"] != "optimal"]
    larger_failed = (failed[sizes] > largest[sizes]).any(axis=None)
    doubts = ["a larger truncation failed"] if larger_failed else []
    if spread > SETTLED_SPREAD * scale:
        moves = {group: step["value"].max() - step["value"].min() for group, step in steps.items()}
        doubts.append(f"raise {_listed(max(moves, key=moves.__getitem__))}")
    elif decisive := [size for size in untried if size in _DECISIVE_SIZES]:
        doubts.append(f"vary {_listed(decisive)} by at least {_REAL_STEP - 1:.0%}")
    if flags.flags_in(audit):
        doubts.append(f"the audit flags the largest solved truncation: {flags.advice(audit)}")
    notes = [f"{len(failed)} of its solves failed"] if len(failed) else []
    if doubts:
        return Verdict("drifting", spread, "; ".join(doubts + notes))
    notes += [f"not varied: {', '.join(untried)}"] if untried else []
    return Verdict("settled", spread, "; ".join(notes))


def _cure_of_collapse(largest: pd.Series, sizes: Sequence[str]) -> str:
    """Return the advice for a bound that collapses as these sizes grow."""
    if pd.isna(largest.get("smax")):  # The rho method has no smax.
        return "raise nmax"
    if "order" in largest:  # A fractional order has no projection to turn to.
        return "lower smax"
    if largest.get("collocate_to", math.inf) < largest["smax"] and "smax" in sizes:
        return "raise lmax and kmax, or lower smax"
    return "use collocate_to: auto with its own subtraction and t_window, and raise kmax with lmax"


def _goal(rows: pd.DataFrame) -> Goal:
    return Goal.named(rows["goal"].iloc[0])


def _negligible(rows: pd.DataFrame) -> float:
    return NEGLIGIBLE * _goal(rows).quantity.unit


def _last_step(chain: pd.DataFrame, sizes: Sequence[str]) -> pd.DataFrame:
    """Return a chain's rows from the last one that lies a real step below in each of the sizes.

    A size without any real step is ignored. If no size has one, return the whole chain.
    """
    starts = [np.flatnonzero(real)[-1] for size in sizes if (real := _is_real(chain, size)).any()]
    return chain.iloc[min(starts, default=0) :]


def _is_real(chain: pd.DataFrame, size: str) -> np.ndarray:
    """Tell for each row whether the step from it to the last row is a real one in this size."""
    values = chain[size].to_numpy(float)
    return (values < values[-1]) & (values * _REAL_STEP <= values[-1])


def _listed(sizes: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(sizes[:-1]), sizes[-1]]))


def _collapses(chain: pd.DataFrame) -> bool:
    """Tell whether the bound moves far inwards along a chain.

    A bound that overshot moves inwards too, but it slows down as it nears the true value. Rows that
    are flagged as under-constrained are known to overshoot, and are left out.
    """
    sound = chain[~chain["audit"].astype(str).str.contains(flags.UNDER_CONSTRAINED)]
    reach = (_goal(chain).sign * sound["value"]).tolist()
    if len(reach) < 2:
        return False
    scale = max(*map(abs, reach), _negligible(chain))
    lost, last = max(reach) - reach[-1], reach[-2] - reach[-1]
    slowing = len(reach) > 2 and last < (reach[-3] - reach[-2]) / _SLOWING
    falling = lost > _COLLAPSING * scale and last > _STILL_FALLING * scale and not slowing
    return falling or lost > _COLLAPSED * scale
