"""A functional as the exact numbers that the verifier reads (docs/certificates.md, "The file")."""

import math
from fractions import Fraction
from typing import Any

from dispboot.exact import exact_text
from dispboot.methods.dual.functional import Functional, least_scale
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.rules import Rule, part_on
from dispboot.physics.goals import Goal
from dispboot.physics.observables import Quantity
from dispboot.physics.questions import Conditions
from dispboot.verifier.certificate import CENTRAL, FIXED_T, FORMAT, FORMAT_VERSION

# The values below are empirical. They decide whether a proof is found, how fast and how tight, but
# never whether it is valid.
# These are the verifier's tolerances, as shares of the bound and of each wave's integral. It holds
# a crude estimate of its overshoot to them, and the true overshoot is far smaller.
_ABSOLUTE, _RELATIVE = 1e-4, 2e-3
# The verifier's polynomial models have _POINTS points, and two more for every _BITS_PER_PAIR bits
# by which the kernels cancel. Its precision grows with the points.
_POINTS, _BITS_PER_PAIR, _BITS, _BITS_PER_POINT = 24, 5, 192, 4


def certificate_of(functional: Functional, limit: float, conditions: Conditions) -> dict[str, Any]:
    """Return the certificate as JSON data, with its bound left empty for the verifier to prove.

    `limit` is the evaluated bound, which only sets the effort. `conditions` are the study's. They
    give the held values exactly, where the functional's question has them as doubles.
    """
    # The search maximised `size` times the goal, so the whole functional is divided by that.
    goal, size = Goal.maximised(functional.question.maximise)
    rule = {kernel: weight / size for kernel, weight in functional.rule().items()}
    held = zip(functional.multipliers, functional.question.hold, strict=True)
    holds = [
        {
            "terms": _terms(quantity),
            "value": exact_text(quantity.as_solved(conditions.fixed[quantity])),
            "multiplier": exact_text(Fraction(multiplier) * Fraction(weight) / size),
        }
        for multiplier, (own, _) in held
        for quantity, weight in own.items()
    ]
    states = [
        {"name": particle.name, "mass2": exact_text(particle.mass2), "spin": particle.spin}
        for particle in functional.problem.theory.particles
    ]
    used = [(line, own) for j, line in enumerate(functional.lines) if (own := part_on(rule, j))]
    analyticity = FIXED_T if all(line.is_fixed for line, _ in used) else CENTRAL
    terms = {f"|{goal.quantity}|": "1"} if goal.quantity.is_squared else _terms(goal.quantity)
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "goal": {"sense": goal.sense, "terms": terms},
        "bound": None,
        "assumptions": {"analyticity": analyticity, "bound_states": states, "held": holds},
        "effort": _effort(functional, limit, rule, float(size)),
        "nodes": [_node(line, own) for line, own in used],
    }


def _terms(quantity: Quantity) -> dict[str, str]:
    return {own.solved_name: exact_text(w) for own, w in quantity.terms.items()}


def _node(line: Line, rule: Rule) -> dict[str, Any]:
    """Return a line's entry in "nodes", given the part of the functional that is on that line."""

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
    """Return the verifier's precision and tolerances, for a `rule` that is divided by `size`.

    The largest weight of a kernel, over the bound, tells by how many bits the kernels cancel. If
    held values make the integral larger than the bound, the relative tolerance shrinks to match.
    """
    scale = max(abs(limit), least_scale(functional.question))
    held = zip(functional.multipliers, functional.question.hold, strict=True)
    integral = limit - sum(multiplier * value for multiplier, (_, value) in held)
    cancelled = math.log2(1 + max(map(abs, rule.values()), default=0) * size / scale)
    points = _POINTS + 2 * round(cancelled / _BITS_PER_PAIR)
    return {
        "bits": _BITS + _BITS_PER_POINT * points,
        "points": points,
        "absolute": f"{_ABSOLUTE * scale / size:.1e}",
        "relative": f"{_RELATIVE * scale / max(scale, integral):.1e}",
    }
