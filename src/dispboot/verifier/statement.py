"""What a certificate proves, in words."""

from dispboot.verifier.certificate import CENTRAL, TAYLOR, Certificate, Terms
from dispboot.verifier.sum_rule import STEEPEST, t_limit


def statement(certificate: Certificate) -> str:
    relation = "<=" if certificate.sense == "max" else ">="
    states = [
        f"{name} (mass^2 {mass2}, spin {spin}, coupling g_{name}^2 >= 0)"
        for name, mass2, spin in certificate.states
    ]
    lines = f"at fixed t, for -4 < t < {t_limit(certificate)}"
    if certificate.analyticity == CENTRAL:
        lines += f", and on the central lines with {STEEPEST} <= a < 0"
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
            f"{', '.join(TAYLOR)} are the Taylor coefficients of M/(32 pi){less} at s = t = u.",
        ]
    )


def _sum(terms: Terms) -> str:
    parts = (name if weight == 1 else f"{weight} {name}" for name, weight in terms.items())
    return " + ".join(parts).replace("+ -", "- ")
