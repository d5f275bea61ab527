"""A functional as the exact numbers that the verifier reads."""

import math
from fractions import Fraction
from typing import Any

from dispboot.exact import exact_text
from dispboot.methods.dual.functional import Functional, least_scale
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.rules import Rule
from dispboot.physics.goals import Conditions, Goal
from dispboot.physics.observables import Quantity
from dispboot.verifier.certificate import CENTRAL, FIXED_T, FORMAT, FORMAT_VERSION

# Of the limit, and of each wave. They hold a crude estimate of the excess, which is far smaller.
_ABSOLUTE, _RELATIVE = 1e-4, 2e-3


def certificate_of(functional: Functional, limit: float, conditions: Conditions) -> dict[str, Any]:
    """It has no bound yet. `limit` is the evaluated one, and `conditions` are the study's."""
    goal, size = Goal.maximised(functional.question.maximise)
    rule = {kernel: weight / size for kernel, weight in functional.rule().items()}
    holds = [
        {
            "terms": _terms(quantity),
            "value": exact_text(quantity.as_solved(conditions.fixed[quantity])),
            "multiplier": exact_text(Fraction(multiplier) * Fraction(weight) / size),
        }
        for multiplier, (own, _) in zip(
            functional.multipliers, functional.question.hold, strict=True
        )
        for quantity, weight in own.items()
    ]
    states = [
        {"name": particle.name, "mass2": exact_text(particle.mass2), "spin": particle.spin}
        for particle in functional.problem.theory.particles
    ]
    used = [(j, line) for j, line in enumerate(functional.lines) if any(k.line == j for k in rule)]
    analyticity = FIXED_T if all(line.is_fixed for _, line in used) else CENTRAL
    quantity = goal.quantity
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "goal": {
            "sense": goal.sense,
            "terms": {f"|{quantity}|": "1"} if quantity.is_squared else _terms(quantity),
        },
        "bound": None,
        "assumptions": {"analyticity": analyticity, "bound_states": states, "held": holds},
        "effort": _effort(functional, limit, rule, float(size)),
        "nodes": [_node(line, {k: w for k, w in rule.items() if k.line == j}) for j, line in used],
    }


def _terms(quantity: Quantity) -> dict[str, str]:
    return {own.solved_name: exact_text(w) for own, w in quantity.terms.items()}


def _node(line: Line, rule: Rule) -> dict[str, Any]:
    def weights(kind: str) -> dict[Fraction | int, str]:
        return {k.argument: exact_text(weight) for k, weight in rule.items() if k.kind == kind}

    def series(kind: str, first: int) -> list[str]:
        own = weights(kind)
        return [own.get(n, "0") for n in range(first, int(max(own, default=-1)) + 1)]

    differences = sorted(weights("difference").items())
    return {
        "a": str(line.a),
        "c": str(line.c),
        "null": series("null", 0),
        "anchor": weights("anchor").get(0, "0"),
        "differences": [{"x": str(x), "weight": weight} for x, weight in differences],
        "taylor": series("taylor", 1),
    }


def _effort(functional: Functional, limit: float, rule: Rule, size: float) -> dict[str, Any]:
    """The more its terms cancel, the more points a model needs."""
    scale = max(abs(limit), least_scale(functional.question))
    held = zip(functional.multipliers, functional.question.hold, strict=True)
    integral = limit - sum(multiplier * value for multiplier, (_, value) in held)
    cancelled = math.log2(1 + max(map(abs, rule.values()), default=0) * size / scale)
    points = 24 + 2 * round(cancelled / 5)
    return {
        "bits": 192 + 4 * points,
        "points": points,
        "absolute": f"{_ABSOLUTE * scale / size:.1e}",
        "relative": f"{_RELATIVE * scale / max(scale, integral):.1e}",
    }
