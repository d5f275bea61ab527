"""Names of observables and columns, as they are typeset on figures."""

from fractions import Fraction

import pandas as pd

from dispboot.figures.style import plain
from dispboot.physics.goals import Goal
from dispboot.physics.observables import Combination, Coupling, Observable, Quantity, quantity_named
from dispboot.tables.headings import SIZE_SYMBOLS

_SYMBOLS = SIZE_SYMBOLS | {
    "order": "subtraction order $2r$",
    "t_window": r"$t_\mathrm{window}$",
    "cutoff_s": r"cutoff $s$",
    "cutoff_absorption": r"cap on $\beta\,\mathrm{Im}\,a_\ell$",
}
_OF_A_QUANTITY = {"fix": "", "min": "lower limit of ", "max": "upper limit of "}
# A longer combination is broken into lines, so that it fits along an axis.
_TERMS_IN_A_LINE = 3


def symbol(column: str) -> str:
    """Return the label of a column that tells cases apart: a size, a mass or another setting."""
    key, _, name = column.partition("_")
    if key in _OF_A_QUANTITY:
        return _OF_A_QUANTITY[key] + quantity_symbol(quantity_named(name))
    if column.startswith("mass2_"):
        name = column.removeprefix("mass2_")
        return rf"$m^2_{{\mathrm{{{name}}}}}$" if Coupling(name).tex else plain(f"mass² of {name}")
    return _SYMBOLS.get(column, plain(column))


def quantity_symbol(quantity: Quantity) -> str:
    """Return the label of an observable or a combination. A coupling alone is shown as |g|."""
    if isinstance(quantity, Observable) and quantity.tex:
        return f"${quantity.tex}$"
    if isinstance(quantity, Combination):
        return _combination(quantity)
    return plain(f"|{quantity}|" if quantity.is_squared else quantity.name)


def goal_symbol(goal: Goal) -> str:
    is_sum = len(goal.quantity.terms) > 1 or goal.quantity.name.startswith("-")
    text = quantity_symbol(goal.quantity)
    return f"{goal.sense} ({text})" if is_sum else f"{goal.sense} {text}"


def _combination(combination: Combination) -> str:
    """Return the label of a combination, in lines that fit along an axis."""
    parts: list[str] = []
    for own, coefficient in combination.coefficients:
        size = coefficient.removeprefix("-")
        factor = "" if size == "1" else f"({size}) " if "/" in size else f"{size} "
        plus, minus = ("+ ", "− ") if parts else ("", "−")
        sign = plus if size == coefficient else minus
        parts.append(f"{sign}{factor}{quantity_symbol(own)}{'²' * own.is_squared}")
    lines = (parts[i : i + _TERMS_IN_A_LINE] for i in range(0, len(parts), _TERMS_IN_A_LINE))
    return "\n".join(map(" ".join, lines))


def number(column: str, value: float) -> str:
    """Return the text of a value in a column. An order is written as a fraction, such as 3/2."""
    return str(Fraction(value).limit_denominator(1024)) if column == "order" else f"{value:g}"


def describe(columns: list[str], values: tuple) -> str:
    """Return a legend's entry for these values of the columns. Missing values are left out."""
    return ", ".join(
        plain(value) if isinstance(value, str) else f"{symbol(column)} = {number(column, value)}"
        for column, value in zip(columns, values, strict=True)
        if not pd.isna(value)
    )
