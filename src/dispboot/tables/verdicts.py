"""Whether a bound has stopped moving as its truncation grows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dispboot.audit import flags
from dispboot.methods.problem import Side
from dispboot.physics.goals import Goal

VERDICT_COLUMNS = ("verdict", "spread", "advice")
SIZE_COLUMNS = ("lmax", "smax", "kmax", "nt", "nmax", "ns", "nlin")

# Shares of the bound. A bound below _NEGLIGIBLE counts as that large.
_SETTLED = 0.005
_COLLAPSE = 0.1
_STILL_FALLING = 0.02
_NEGLIGIBLE = 1e-3
# A size must grow by this factor before a steady bound says anything about it.
_REAL_STEP = 1.15
# A settled bound has had a step in each of these. The audit says whether the grids are fine enough.
_DECISIVE_SIZES = ("lmax", "smax", "kmax", "nt", "nmax")


@dataclass(frozen=True)
class Verdict:
    verdict: str
    spread: float
    advice: str


def with_verdicts(
    bounds: pd.DataFrame, settings: list[str], side: Side = Side.ESTIMATE
) -> pd.DataFrame:
    """Rows with the same goal and `settings` are one bound, and share its verdict.

    But a row that lies past a known bound is never settled, though larger truncations may be.
    A bound with one row has no verdict, and its advice is the cure for its flags.
    """
    cures = bounds["audit"].fillna("").map(flags.advice)
    bounds = bounds.assign(verdict="", spread=math.nan, advice=cures)
    for _, rows in bounds.groupby(["goal", *settings], sort=False):
        if len(rows) > 1:
            found = judge_outer(rows) if side is Side.OUTER else judge(rows)
            for column in VERDICT_COLUMNS:
                bounds.loc[rows.index, column] = getattr(found, column)
    is_past = bounds["audit"].fillna("").map(flags.is_past)
    exceptions = is_past & (bounds["verdict"] == "settled")
    bounds.loc[exceptions, ["verdict", "advice"]] = ["drifting", flags.SETTLED_FURTHER_ON]
    return bounds


def varied_sizes(rows: pd.DataFrame) -> list[str]:
    return [size for size in SIZE_COLUMNS if size in rows and rows[size].nunique() > 1]


def judge_outer(rows: pd.DataFrame) -> Verdict:
    """Every outer bound holds, so none is extrapolated: the tightest is the result."""
    found, solved = judge(rows), rows[rows["status"] == "optimal"]
    if solved.empty:
        return found
    best = solved.loc[(_goal(rows).sign * solved["value"]).idxmin()]
    sizes = ", ".join(f"{size} {best[size]}" for size in varied_sizes(rows))
    mark = " (flagged)" if flags.flags_in(str(best["audit"])) else ""
    tightest = f"the tightest is {best['value']:.7g}{mark}, at {sizes}"
    return replace(found, advice="; ".join(filter(None, [tightest, found.advice])))


def judge(rows: pd.DataFrame) -> Verdict:
    """The verdict on one bound, from its rows of bounds.csv."""
    sizes = varied_sizes(rows)
    solved = rows[rows["status"] == "optimal"].sort_values(sizes)
    if len(solved) < 2:
        return Verdict("drifting", math.nan, "fewer than two truncations were solved")
    largest = solved.iloc[-1]
    # The truncations that differ from the largest in one size; for sizes that only ever change
    # together, the whole sequence.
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
    if spread > _SETTLED * scale:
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
    if pd.isna(largest.get("smax")):
        return "raise nmax"
    if "order" in largest:
        return "lower smax"
    if largest.get("collocate_to", math.inf) < largest["smax"] and "smax" in sizes:
        return "raise lmax and kmax, or lower smax"
    return "use collocate_to: auto with its own subtraction and t_window, and raise kmax with lmax"


def _goal(rows: pd.DataFrame) -> Goal:
    return Goal.named(rows["goal"].iloc[0])


def _negligible(rows: pd.DataFrame) -> float:
    return _NEGLIGIBLE * _goal(rows).quantity.unit


def _last_step(chain: pd.DataFrame, sizes: Sequence[str]) -> pd.DataFrame:
    """The end of a chain, from the last row that lies a real step below in each size; or all."""
    starts = [np.flatnonzero(real)[-1] for size in sizes if (real := _is_real(chain, size)).any()]
    return chain.iloc[min(starts, default=0) :]


def _is_real(chain: pd.DataFrame, size: str) -> np.ndarray:
    """For each row, whether the step from it to the last is a real one in this size."""
    values = chain[size].to_numpy(float)
    return (values < values[-1]) & (values * _REAL_STEP <= values[-1])


def _listed(sizes: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(sizes[:-1]), sizes[-1]]))


def _collapses(chain: pd.DataFrame) -> bool:
    """The bound moves inwards a long way, and is not slowing down as an overshoot would."""
    sound = chain[~chain["audit"].astype(str).str.contains(flags.UNDER_CONSTRAINED)]
    reach = (_goal(chain).sign * sound["value"]).tolist()
    if len(reach) < 2:
        return False
    scale = max(*map(abs, reach), _negligible(chain))
    lost, last = max(reach) - reach[-1], reach[-2] - reach[-1]
    slowing = len(reach) > 2 and last < (reach[-3] - reach[-2]) / 3
    falling = lost > _COLLAPSE * scale and last > _STILL_FALLING * scale and not slowing
    return falling or lost > scale / 2
