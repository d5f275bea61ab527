"""The theorem that a certificate claims, in words, which `dispboot verify` prints once proved."""

from dispboot.verifier.certificate import CENTRAL, Certificate
from dispboot.verifier.sum_rule import STEEPEST, t_limit
from dispboot.verifier.terms import BY_DEGREE, CENTRE, Terms, point_of, powers_of


def statement(certificate: Certificate) -> str:
    """Return the theorem: the bound, all that it assumes, and the meaning of its symbols."""
    relation = "<=" if certificate.sense == "max" else ">="
    lines = f"at fixed t, for -4 < t < {t_limit(certificate)}"
    if certificate.analyticity == CENTRAL:
        highest = min(0, t_limit(certificate) - CENTRE)
        lines += f", and on the central lines y = -a x, for {STEEPEST} <= a < {highest}"
    spins = [spin for *_, spin in certificate.states]
    less = ", less its scalar poles," if 0 in spins else ""
    poles = " and the spinning states' poles" if any(spins) else ""
    on_each_line = [
        f"M{less} is analytic but for the cuts s, t, u >= 4{poles}",
        "it is continuous up to its cuts, except at threshold, "
        "where it is O(|s - 4|^(-1/2)) in every complex direction",
        "divided by s^2, it tends to 0 as |s| grows, uniformly in the direction of s",
        "the partial waves of Im M converge, and those of Re M at physical angles",
    ]
    assumptions = [
        "M is real-analytic and symmetric in s, t and u",
        "each partial wave obeys unitarity at every s > 4: |1 + i sqrt(1 - 4/s) a_l| <= 1",
        _spectrum(certificate),
        f"{lines}:\n      " + ";\n      ".join(on_each_line),
        *(f"{_sum(own.terms)} {own.relation} {own.value}" for own in certificate.held),
    ]
    return "\n".join(
        [
            f"proved: {_sum(certificate.goal)} {relation} {certificate.bound}",
            "for every amplitude M of identical scalars of mass 1, in four dimensions, such that",
            *(f"  - {assumption}" for assumption in assumptions),
            "Here M = 16 pi sum_l (2l + 1) a_l(s) P_l(z) over even l, with z = 1 + 2t/(s - 4),",
            f"and M/(32 pi){less} is g0 + 2 g2 x + g3 y + 4 g4 x^2 + 2 g5 x y + ...,",
            "with x = (s'^2 + t'^2 + u'^2)/2, y = s' t' u' and s' = s - 4/3.",
            *_definitions(certificate),
            *_warnings(certificate),
        ]
    )


def _spectrum(certificate: Certificate) -> str:
    """Return the assumption that lists the bound states and defines their couplings."""
    states = [
        f"{name} (mass^2 {mass2}, spin {spin}, pole g_{name}^2 P_{spin}(z_b)/({mass2} - s))"
        for name, mass2, spin in certificate.states
    ]
    if not states:
        return "it has no bound states"
    return (
        f"its only bound states are {', '.join(states)}, "
        "each with g^2 >= 0 and z_b = 1 + 2t/(mass^2 - 4)"
    )


def _definitions(certificate: Certificate) -> list[str]:
    """Return a sentence for each further kind of term that the certificate names."""
    sums = [certificate.goal, *(own.terms for own in certificate.held)]
    names = [name for terms in sums for name in terms if name not in BY_DEGREE]
    sentences = {
        "The general term of that series is g(m, n) (2 x)^m y^n.": powers_of,
        "M(s, t) is the amplitude at that point, with all its poles.": point_of,
    }
    return [sentence for sentence, reading in sentences.items() if any(map(reading, names))]


def _warnings(certificate: Certificate) -> list[str]:
    """Return a warning for each bound state that is too light for the assumptions to hold."""
    return [
        f"warning: the assumptions cannot hold if {name} couples. Its mass is below 1, "
        f"so two of them open a cut at s = {4 * mass2}, below the threshold s = 4."
        for name, mass2, _ in certificate.states
        if mass2 < 1
    ]


def _sum(terms: Terms) -> str:
    """Return a linear combination as text, such as "g0 - 8 g2"."""
    parts = (name if weight == 1 else f"{weight} {name}" for name, weight in terms.items())
    return " + ".join(parts).replace("+ -", "- ")
