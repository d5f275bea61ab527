"""Whether a bound has stopped moving as its truncation grows."""

import math
from dataclasses import dataclass

import pandas as pd

VERDICT_COLUMNS = ("verdict", "spread", "advice")
SIZE_COLUMNS = ("lmax", "smax", "kmax", "nmax", "ns", "nlin")

# Shares of the bound. A bound below _NEGLIGIBLE counts as that large.
_SETTLED = 0.005
_COLLAPSE = 0.1
_STILL_FALLING = 0.02
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class Verdict:
    verdict: str
    spread: float
    advice: str


def with_verdicts(bounds: pd.DataFrame, settings: list[str]) -> pd.DataFrame:
    """Rows with the same goal and `settings` are one bound, and share its verdict."""
    bounds = bounds.assign(verdict="", spread=math.nan, advice="")
    for _, rows in bounds.groupby(["goal", *settings], sort=False):
        if len(rows) > 1:
            found = judge(rows)
            for column in VERDICT_COLUMNS:
                bounds.loc[rows.index, column] = getattr(found, column)
    return bounds


def varied_sizes(rows: pd.DataFrame) -> list[str]:
    return [size for size in SIZE_COLUMNS if size in rows and rows[size].nunique() > 1]


def judge(rows: pd.DataFrame) -> Verdict:
    """The verdict on one bound, from its rows of bounds.csv."""
    sizes = varied_sizes(rows)
    solved = rows[rows["status"] == "optimal"].sort_values(sizes)
    if len(solved) < 2:
        return Verdict("drifting", math.nan, "fewer than two truncations were solved")
    largest = solved.iloc[-1]
    # The truncations that differ from the largest in one size; for sizes that only ever change
    # together, the whole sequence.
    chains = {}
    for size in sizes:
        others = [other for other in sizes if other != size]
        chain = solved[(solved[others] == largest[others]).all(axis=1)]
        if len(chain) > 1:
            chains[size] = chain
    together = [size for size in varied_sizes(solved) if size not in chains]
    if together:
        sequence = solved.drop_duplicates(together, keep="last")
        chains[" and ".join(together)] = sequence

    moves = {size: abs(c["value"].iloc[-1] - c["value"].iloc[-2]) for size, c in chains.items()}
    near = [largest["value"], *(chain["value"].iloc[-2] for chain in chains.values())]
    spread, scale = max(near) - min(near), max(abs(largest["value"]), _NEGLIGIBLE)
    for size, chain in chains.items():
        if size.startswith(("lmax", "smax")) and _collapses(chain):
            tied = largest.get("subtraction") == "tied"
            cure = "use subtraction: free or a narrower t_window" if tied else "raise kmax"
            return Verdict("collapsing", spread, f"it shrinks as {size} grows: {cure}")
    if "under-constrained" in str(largest["audit"]):
        return Verdict("drifting", spread, "it is outside the dual range: raise smax, lmax and ns")
    notes = [] if len(solved) == len(rows) else [f"{len(rows) - len(solved)} of its solves failed"]
    if spread <= _SETTLED * scale:
        fixed = [s for s in SIZE_COLUMNS if s not in sizes and pd.notna(largest.get(s))]
        notes += [f"not varied: {', '.join(fixed)}"] if fixed else []
        return Verdict("settled", spread, "; ".join(notes))
    return Verdict(
        "drifting", spread, "; ".join([f"raise {max(moves, key=moves.__getitem__)}", *notes])
    )


def _collapses(chain: pd.DataFrame) -> bool:
    """The bound moves inwards a long way, and is not slowing down as an overshoot would."""
    sound = chain[~chain["audit"].astype(str).str.contains("under-constrained")]
    sign = 1 if chain["goal"].iloc[0].startswith("max") else -1
    reach = (sign * sound["value"]).tolist()
    if len(reach) < 2:
        return False
    scale = max(*map(abs, reach), _NEGLIGIBLE)
    lost, last = max(reach) - reach[-1], reach[-2] - reach[-1]
    slowing = len(reach) > 2 and last < (reach[-3] - reach[-2]) / 3
    falling = lost > _COLLAPSE * scale and last > _STILL_FALLING * scale and not slowing
    return falling or lost > scale / 2
