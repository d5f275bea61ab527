"""A study's bound states and settings in words, for the titles of figures and for the report."""

import math
from collections.abc import Iterable
from fractions import Fraction

from dispboot.config.study import Study


def listed(items: Iterable[str], last: str = "and") -> str:
    """Return the items as in a sentence, such as "a, b and c"."""
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final


def bound_states(study: Study) -> list[str]:
    """Return a phrase for each bound state, such as "H (mass 1.437, spin 2)"."""
    phrases = []
    for states in zip(*(case.problem.theory.particles for case in study.cases), strict=True):
        first, is_scanned = states[0], len({state.mass2 for state in states}) > 1
        mass = "mass scanned" if is_scanned else _mass(first.mass2)
        phrases.append(f"{first.name} ({mass}, spin {first.spin})")
    return phrases


def setting_name(column: str) -> str:
    """Return in words what a column that tells cases apart holds, such as "the held g0"."""
    kind, _, name = column.partition("_")
    return {
        "mass2": f"the mass² of {name}",
        "fix": f"the held value of {name}",
        "min": f"the lower limit on {name}",
        "max": f"the upper limit on {name}",
        "cutoff": "the cutoff's energy s" if name == "s" else "the absorption below the cutoff",
        "flavours": "the number of flavours",
        "order": "the order of subtraction",
        "subtraction": "the subtraction",
    }.get(kind, column)


def _mass(mass2: Fraction) -> str:
    """Return the mass if it is rational, as it is if the user gave it, and else its square."""
    mass = Fraction(math.isqrt(mass2.numerator), math.isqrt(mass2.denominator))
    return f"mass {float(mass):.7g}" if mass**2 == mass2 else f"mass² {float(mass2):.7g}"
