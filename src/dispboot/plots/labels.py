"""Names of observables and columns, as they are typeset on figures."""

from fractions import Fraction

import pandas as pd

from dispboot.physics.combinations import coefficients_of, is_combination, is_coupling
from dispboot.physics.goals import Goal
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
_TERMS_IN_A_LINE = 3


def symbol(column: str) -> str:
    if column in _SYMBOLS:
        return _SYMBOLS[column]
    if is_combination(column):
        return _combination(column)
    name = column.partition("_")[2]
    typeset = name.isascii() and name.rstrip("*'").isalnum()
    if is_coupling(column):
        return rf"$|g_{{\mathrm{{{name}}}}}|$" if typeset else plain(f"|{column}|")
    if column.startswith("mass2_"):
        return rf"$m^2_{{\mathrm{{{name}}}}}$" if typeset else plain(f"mass² of {name}")
    return f"$g_{column[1]}$" if column[0] == "g" and column[1:].isdigit() else plain(column)


def goal_symbol(goal: str) -> str:
    own = Goal.named(goal)
    is_sum = len(coefficients_of(own.observable)) > 1 or own.observable.startswith("-")
    text = symbol(own.observable)
    return f"{own.sense} ({text})" if is_sum else f"{own.sense} {text}"


def _combination(text: str) -> str:
    """In lines that fit along an axis."""
    parts: list[str] = []
    for name, coefficient in coefficients_of(text).items():
        size = coefficient.removeprefix("-")
        factor = "" if size == "1" else f"({size}) " if "/" in size else f"{size} "
        signs = ("+ ", "− ") if parts else ("", "−")
        parts.append(f"{signs[size != coefficient]}{factor}{symbol(name)}{'²' * is_coupling(name)}")
    lines = (parts[i : i + _TERMS_IN_A_LINE] for i in range(0, len(parts), _TERMS_IN_A_LINE))
    return "\n".join(map(" ".join, lines))


def number(column: str, value: float) -> str:
    return str(Fraction(value).limit_denominator(1024)) if column == "order" else f"{value:g}"


def describe(columns: list[str], values: tuple) -> str:
    """A legend entry for one combination of values."""
    return ", ".join(
        plain(value) if isinstance(value, str) else f"{symbol(column)} = {number(column, value)}"
        for column, value in zip(columns, values, strict=True)
        if not pd.isna(value)
    )
