"""The names of goals, settings and sizes in LaTeX, for a table that needs no package."""

import re

from dispboot.errors import StorageError
from dispboot.physics.goals import Goal
from dispboot.physics.observables import Combination, Coupling, Observable, Quantity, quantity_named
from dispboot.tables.latex import latex_text

# The figures name the sizes of a truncation, and the number of flavours, by these symbols too.
SIZE_SYMBOLS = {
    "flavours": "$N$",
    "lmax": r"$\ell_\mathrm{max}$",
    "kmax": r"$k_\mathrm{max}$",
    "smax": r"$s_\mathrm{max}$",
    "nmax": r"$N_\mathrm{max}$",
    "nt": r"$N_t$",
    "ns": r"$N_s$",
    "nlin": r"$N'_s$",
}
_HEADINGS = SIZE_SYMBOLS | {
    "order": "order $2r$",
    "t_window": r"$t_\mathrm{window}$",
    "cutoff_s": r"$s_\mathrm{cutoff}$",
    "cutoff_absorption": "absorption",
}
# A column such as `min_g2` has the value at or above which a quantity is held.
_RELATIONS = {"fix": "", "min": r"\ge{}", "max": r"\le{}"}
# A combination is broken into lines of so many terms, so that the table fits on a page. The smaller
# number is for a heading, and for a goal in a table with many columns.
_TERMS_IN_A_LINE, _TERMS_IN_A_NARROW_LINE = 3, 2


def heading(column: str) -> str:
    """Return the heading of a column of bounds.csv that holds a setting or a size."""
    kind, _, name = column.partition("_")
    if kind == "mass2":
        return f"$m^2_{{{_particle(name)}}}$"
    if kind in _RELATIONS and name:
        try:
            return _stacked(_terms(quantity_named(name)), True, after=_RELATIONS[kind])
        except StorageError:
            return latex_text(column)
    return _HEADINGS.get(column) or latex_text(column)


def goal_tex(goal: Goal, is_narrow: bool = False) -> str:
    """Return a goal in maths, such as max g0. A coupling alone is shown as |g|."""
    terms = _terms(goal.quantity)
    if len(terms) > 1 or terms[0].startswith("-"):
        return _stacked(terms, is_narrow, rf"\{goal.sense}\,(", ")")
    return _stacked(terms, is_narrow, rf"\{goal.sense}\,")


def number_tex(text: str) -> str:
    """Return a number such as 1.5e-07 for the inside of a formula."""
    digits, _, exponent = text.lower().partition("e")
    if not exponent:
        return digits
    return ("" if digits == "1" else rf"{digits}\times") + f"10^{{{int(exponent)}}}"


def _terms(quantity: Quantity) -> list[str]:
    """Return the terms of a quantity, for the inside of a formula. Each has its sign."""
    if not isinstance(quantity, Combination):
        return [_observable(own) for own in quantity.terms]
    terms: list[str] = []
    for own, coefficient in quantity.coefficients:
        size = coefficient.removeprefix("-")
        parts = [number_tex(part) for part in size.split("/")]
        factor = r"\frac{{{}}}{{{}}}".format(*parts) if len(parts) > 1 else parts[0]
        sign = "-" if size != coefficient else "+" * bool(terms)
        scaled = "" if size == "1" else rf"{factor}\,"
        terms.append(f"{sign}{scaled}{_observable(own)}{'^2' * own.is_squared}")
    return terms


def _observable(observable: Observable) -> str:
    if isinstance(observable, Coupling):
        return f"|g_{{{_particle(observable.particle)}}}|"
    return observable.tex or rf"\mbox{{{latex_text(observable.name)}}}"


def _particle(name: str) -> str:
    """Return a bound state's name for a subscript, with the star of G* raised."""
    if plain := re.fullmatch(r"([A-Za-z0-9]+)(\*+|'*)", name):
        return rf"\mathrm{{{plain[1]}}}" + (f"^{{{plain[2]}}}" if "*" in name else plain[2])
    return rf"\mbox{{\scriptsize {latex_text(name)}}}"


def _stacked(terms: list[str], is_narrow: bool, before: str = "", after: str = "") -> str:
    """Return a sum as a formula, or as several lines of them if it is long."""
    count = _TERMS_IN_A_NARROW_LINE if is_narrow else _TERMS_IN_A_LINE
    lines = ["".join(terms[start : start + count]) for start in range(0, len(terms), count)]
    text = before + r"$\\$\quad{}".join(lines) + after
    return (
        rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}${text}$\end{{tabular}}" if lines[1:] else f"${text}$"
    )
