"""Names of observables and columns, as they are typeset on figures."""

import pandas as pd

from dispboot.physics.goals import is_coupling
from dispboot.plots.style import plain

_SYMBOLS = {
    "lmax": r"$\ell_\mathrm{max}$",
    "kmax": r"$k_\mathrm{max}$",
    "smax": r"$s_\mathrm{max}$",
    "nmax": r"$N_\mathrm{max}$",
    "nt": r"$N_t$",
    "ns": r"$N_s$",
    "nlin": r"$N'_s$",
    "order": "subtraction order $2r$",
}


def symbol(column: str) -> str:
    if column in _SYMBOLS:
        return _SYMBOLS[column]
    name = column.partition("_")[2]
    typeset = name.isascii() and name.rstrip("*'").isalnum()
    if is_coupling(column):
        return rf"$|g_{{\mathrm{{{name}}}}}|$" if typeset else plain(f"|{column}|")
    if column.startswith("mass2_"):
        return rf"$m^2_{{\mathrm{{{name}}}}}$" if typeset else plain(f"mass² of {name}")
    return f"$g_{column[1]}$" if column[0] == "g" and column[1:].isdigit() else plain(column)


def goal_symbol(goal: str) -> str:
    sense, observable = goal.split()
    return f"{sense} {symbol(observable)}"


def describe(columns: list[str], values: tuple) -> str:
    """A legend entry for one combination of values."""
    return ", ".join(
        plain(value) if isinstance(value, str) else f"{symbol(column)} = {value:g}"
        for column, value in zip(columns, values, strict=True)
        if not pd.isna(value)
    )
