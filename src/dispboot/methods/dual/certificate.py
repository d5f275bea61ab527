"""A functional as the exact numbers that the verifier reads (docs/certificates.md, "The file")."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from dispboot.exact import exact_text
from dispboot.methods.dual.conditions import used_confinement
from dispboot.methods.dual.functional import Functional, least_scale
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.observables import rule_of_point, with_sum_rules
from dispboot.methods.dual.rules import Rule, combined, part_on
from dispboot.physics.goals import Goal
from dispboot.physics.observables import Coupling, Point, Quantity, Taylor, expanded
from dispboot.physics.questions import Conditions
from dispboot.verifier.certificate import CENTRAL, FIXED_T, FORMAT, FORMAT_VERSION, RELATIONS

# The verifier knows these kinds of observables.
_COVERED = (Taylor, Point, Coupling)
# The values below are empirical. They decide whether a proof is found, how fast and how tight, but
# never whether it is valid.
# These are the verifier's tolerances, as shares of the bound and of each wave's integral. It holds
# a crude estimate of its overshoot to them, and the true overshoot is far smaller.
_ABSOLUTE, _RELATIVE = 1e-4, 2e-3
# The verifier's polynomial models have _POINTS points, and two more for every _BITS_PER_PAIR bits
# by which the kernels cancel. Its precision grows with the points.
_POINTS, _BITS_PER_PAIR, _BITS, _BITS_PER_POINT = 24, 5, 192, 4


def beyond_certificates(functional: Functional) -> str:
    """Return why the verifier cannot prove the bound of this functional, or "" if it can try."""
    question = functional.question
    if functional.problem.theory.has_flavours:
        return "certificates do not cover flavours"
    used = [*expanded(question.maximise), *with_sum_rules(question, functional.problem.theory)]
    names = [str(own) for own in dict.fromkeys(used) if not isinstance(own, _COVERED)]
    confinement = used_confinement(question)
    names += ["a cutoff"] * bool(confinement.cutoff) + ["phase shifts"] * bool(confinement.bands)
    return f"certificates do not cover {' or '.join(names)}" if names else ""


def certificate_of(functional: Functional, limit: float, conditions: Conditions) -> dict[str, Any]:
    """Return the certificate as JSON data, with its bound left empty for the verifier to prove.

    `limit` is the evaluated bound, which only sets the effort. `conditions` are the study's. They
    give the held values exactly, where the functional's question has them as doubles.
    """
    # The search maximised `size` times the goal, so the whole functional is divided by that.
    goal, size = Goal.maximised(functional.question.maximise)
    rule = combined((1 / size, functional.rule(without=(Point,))))
    points = [(own, w) for own, w in functional.weights().items() if isinstance(own, Point)]
    values = combined(*((w / size, rule_of_point(functional.lines, p)) for p, w in points))
    states = [
        {"name": particle.name, "mass2": exact_text(particle.mass2), "spin": particle.spin}
        for particle in functional.problem.theory.particles
    ]
    used = sorted({kernel.line for kernel in [*rule, *values]})
    analyticity = FIXED_T if all(functional.lines[j].is_fixed for j in used) else CENTRAL
    holds = list(_holds(functional, conditions, size))
    terms = {f"|{goal.quantity}|": "1"} if goal.quantity.is_squared else _terms(goal.quantity)
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "goal": {"sense": goal.sense, "terms": terms},
        "bound": None,
        "assumptions": {"analyticity": analyticity, "bound_states": states, "held": holds},
        "effort": _effort(functional, limit, float(size)),
        "nodes": [_node(functional.lines[j], part_on(rule, j), part_on(values, j)) for j in used],
    }


def _holds(functional: Functional, conditions: Conditions, size: Fraction) -> Iterator[dict]:
    """Yield the entries of "held": the fixed and limited quantities that a certificate can name."""
    question, multipliers = functional.question, functional.multipliers
    indices = [*range(len(conditions.fixed)), *range(len(question.hold), len(question.sums))]
    relations = {sign: relation for relation, sign in RELATIONS.items()}
    for index, (quantity, sign, value) in zip(indices, conditions.exact(), strict=True):
        if all(isinstance(own, _COVERED) for own in quantity.terms):
            multiplier = Fraction(multipliers[index]) * Fraction(question.sums[index][0][quantity])
            yield {
                "terms": _terms(quantity),
                **({"relation": relations[sign]} if sign else {}),
                "value": exact_text(value),
                "multiplier": exact_text(multiplier / size),
            }


def _terms(quantity: Quantity) -> dict[str, str]:
    return {own.solved_name: exact_text(w) for own, w in quantity.terms.items()}


def _node(line: Line, rule: Rule, values: Rule) -> dict[str, Any]:
    """Return the entry in "nodes" of a line, on which the functional is `rule` + 32 pi `values`."""

    def series(kind: str, first: int) -> list[str]:
        own = _weights(rule, kind)
        return [own.get(n, "0") for n in range(first, int(max(own, default=-1)) + 1)]

    return {
        "a": str(line.a),
        "c": str(line.c),
        "null": series("null", 0),
        **_poles(rule),
        "taylor": series("taylor", 1),
        **({"times_32pi": _poles(values)} if values else {}),
    }


def _poles(rule: Rule) -> dict[str, Any]:
    differences = sorted(_weights(rule, "difference").items())
    return {
        "anchor": _weights(rule, "anchor").get(0, "0"),
        "differences": [{"x": str(x), "weight": weight} for x, weight in differences],
    }


def _weights(rule: Rule, kind: str) -> dict[Fraction | int, str]:
    """Return the weights of a rule's kernels of one kind, by their arguments."""
    return {k.argument: exact_text(weight) for k, weight in rule.items() if k.kind == kind}


def _effort(functional: Functional, limit: float, size: float) -> dict[str, Any]:
    """Return the verifier's precision and tolerances, for the functional divided by `size`.

    The largest weight of a kernel, over the bound, tells by how many bits the kernels cancel. If
    held values make the integral larger than the bound, the relative tolerance shrinks to match.
    """
    scale = max(abs(limit), least_scale(functional.question))
    integral = limit - functional.constant
    cancelled = math.log2(1 + max(map(abs, functional.rule().values()), default=0) / scale)
    points = _POINTS + 2 * round(cancelled / _BITS_PER_PAIR)
    return {
        "bits": _BITS + _BITS_PER_POINT * points,
        "points": points,
        "absolute": f"{_ABSOLUTE * scale / size:.1e}",
        "relative": f"{_RELATIVE * scale / max(scale, integral):.1e}",
    }
