"""What a certificate proves, in words."""

from dispboot.verifier.certificate import CENTRAL, Certificate, Terms
from dispboot.verifier.sum_rule import STEEPEST, t_limit


def statement(certificate: Certificate) -> str:
    relation = "<=" if certificate.sense == "max" else ">="
    states = [
        f"{name} (mass^2 {mass2}, spin {spin}, pole g_{name}^2 P_{spin}(z)/({mass2} - s))"
        for name, mass2, spin in certificate.states
    ]
    lines = f"at fixed t, for -4 < t < {t_limit(certificate)}"
    if certificate.analyticity == CENTRAL:
        lines += f", and on the central lines y = -a x, for {STEEPEST} <= a < 0"
    spins = [spin for *_, spin in certificate.states]
    less = ", less its scalar poles," if 0 in spins else ""
    poles = " and the spinning states' poles" if any(spins) else ""
    assumptions = [
        "M is real-analytic and symmetric in s, t and u",
        "each partial wave obeys unitarity at every s > 4",
        f"its bound states are {', '.join(states)}" if states else "it has no bound states",
        f"{lines}:\n      M{less} is analytic but for the cuts s, t, u >= 4{poles};"
        "\n      M/s^2 tends to 0;"
        "\n      the partial waves of Im M converge, and those of Re M at physical angles",
        *(f"{_sum(terms)} = {value}" for terms, value, _ in certificate.held),
    ]
    return "\n".join(
        [
            f"proved: {_sum(certificate.goal)} {relation} {certificate.bound}",
            "for every amplitude M of identical scalars of mass 1, in four dimensions, such that",
            *(f"  - {assumption}" for assumption in assumptions),
            f"Here M/(32 pi){less} is g0 + 2 g2 x + g3 y + 4 g4 x^2 + 2 g5 x y + ...,",
            "with x = (s'^2 + t'^2 + u'^2)/2, y = s' t' u' and s' = s - 4/3.",
        ]
    )


def _sum(terms: Terms) -> str:
    parts = (name if weight == 1 else f"{weight} {name}" for name, weight in terms.items())
    return " + ".join(parts).replace("+ -", "- ")
