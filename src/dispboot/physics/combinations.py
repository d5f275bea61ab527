"""Linear combinations of observables. Each goes by its text, wherever an observable's name may.

`g0 + 8 g2`, `g3 - 1/2*g2` and `g_H^2` are such texts. Their terms are in solved units, where a
coupling is squared. An observable is the combination of itself alone.
"""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

Terms = dict[str, Fraction]
Weight = TypeVar("Weight", float, Fraction)

# No observable's name has a space or a ^, and each starts with g.
_TERM = re.compile(r"(-?) ?(?:(\d[-+\d./e]*)[ *])?(g[^ ^]+)")


def is_combination(name: str) -> bool:
    return name.startswith("-") or " " in name or "^" in name or name[:1].isdigit()


def is_coupling(name: str) -> bool:
    """One that is shown as |g|."""
    return name.startswith("g_") and not is_combination(name)


def text_of(coefficients: Mapping[str, str]) -> str:
    """From the text of each observable's coefficient: a fraction or a decimal."""
    parts: list[str] = []
    for name, coefficient in coefficients.items():
        size = coefficient.removeprefix("-")
        factor = "" if size == "1" else size + ("*" if "/" in size else " ")
        signs = (" + ", " - ") if parts else ("", "-")
        parts.append(f"{signs[size != coefficient]}{factor}{name}{'^2' * is_coupling(name)}")
    return "".join(parts)


def coefficients_of(name: str) -> dict[str, str]:
    """The inverse of `text_of`."""
    if not is_combination(name):
        return {name: "1"}
    return {own: sign + (size or "1") for sign, size, own in _TERM.findall(name)}


def terms_of(name: str) -> Terms:
    return {own: Fraction(text) for own, text in coefficients_of(name).items()}


def is_never_negative(name: str) -> bool:
    return all(is_coupling(own) and c > 0 for own, c in terms_of(name).items())


def expanded(weights: Mapping[str, Weight]) -> dict[str, Weight]:
    """As weights of observables alone. Exact weights stay exact."""
    total: dict[str, Weight] = {}
    for name, weight in weights.items():
        for observable, coefficient in terms_of(name).items():
            term = weight * (coefficient if isinstance(weight, Fraction) else float(coefficient))
            total[observable] = total.get(observable, 0) + term
    return total


def value_of(name: str, values: Mapping[str, float]) -> float:
    """In solved units. NaN if one of its observables has no value."""
    return sum(float(c) * values.get(own, math.nan) for own, c in terms_of(name).items())


def unit_of(name: str) -> float:
    """The power of 2 nearest to its largest coefficient. Its errors are relative to this."""
    return 2.0 ** round(math.log2(max(map(abs, terms_of(name).values()))))
