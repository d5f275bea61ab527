"""A study's bound states and settings in words, for figures, the report and table.tex."""

import math
from collections.abc import Iterable
from fractions import Fraction

from dispboot.config.study import Study
from dispboot.physics.observables import Length, Taylor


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


def bound_states_text(study: Study) -> str:
    """Return a phrase such as "the bound state b (mass 1, spin 0)", or "" if there is none."""
    states = bound_states(study)
    return f"the bound state{'s' * (len(states) > 1)} {listed(states)}" if states else ""


def conventions(study: Study) -> list[str]:
    """Return a sentence on each convention that a reader needs for the study's numbers."""
    quantities = [*(goal.quantity for goal in study.goals), *(study.axes or ())]
    asked = [observable for quantity in quantities for observable in quantity.terms]
    theory, notes = study.cases[0].problem.theory, []
    if any(isinstance(own, Taylor) for own in asked) and any(not b.spin for b in theory.particles):
        notes.append("The Taylor coefficients are those of the amplitude less its scalar poles.")
    if any(isinstance(own, Length) for own in asked):
        notes.append(
            "The scattering length of spin l is the phase shift over the momentum to the power "
            "2l + 1, at the threshold."
        )
    return notes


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
