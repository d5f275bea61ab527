"""The whole proof: the sum rule, and an upper bound on its integral over all energies and spins.

Let sign be 1 for an upper bound and -1 for a lower one. With the held combinations H_k, their
values h_k and their Lagrange multipliers m_k, define

    G = sign goal - sum_k m_k H_k,        allowed = sign bound - sum_k m_k h_k.

An amplitude with H_k = h_k obeys the bound if and only if G <= allowed. By lemmas 1 and 2 of
docs/certificates.md, G is at most the integral that `kernels` defines, provided that the checks of
`sum_rule` pass. So the bound is proved if that integral is at most `allowed`.
"""

from collections.abc import Callable
from fractions import Fraction

from flint import arb, ctx

from dispboot.verifier import sum_rule
from dispboot.verifier.balls import ball
from dispboot.verifier.certificate import Certificate, Terms, Unproved
from dispboot.verifier.cover import Cover
from dispboot.verifier.kernels import Kernel, pieces_of

# A watcher is called after each region, with the share of the pieces that are done and the
# description of that region.
Watcher = Callable[[float, str], None]


def prove(certificate: Certificate, watch: Watcher = lambda share, region: None) -> Fraction:
    """Prove the certificate's bound, and return by how much it could be tightened.

    A bound on |g| is proved as one on g**2, and the returned margin is then one of g**2. Raise
    `Unproved` if any step fails.
    """
    sign, bound = (1 if certificate.sense == "max" else -1), Fraction(certificate.bound)
    weights: Terms = {}
    for name, weight in certificate.goal.items():
        if name.startswith("|"):
            name, bound = f"{name[1:-1]}^2", bound * bound
        weights[name] = sign * weight
    allowed = sign * bound
    # No squared coupling is negative, so a sum of them with weights <= 0 needs no sum rule.
    if allowed >= 0 and all(name.endswith("^2") and w <= 0 for name, w in weights.items()):
        return allowed
    for terms, value, multiplier in certificate.held:
        allowed -= multiplier * value
        for name, weight in terms.items():
            weights[name] = weights.get(name, 0) - multiplier * weight
    sum_rule.check_lines(certificate)
    sum_rule.check_residues(certificate.lines, weights)
    with ctx.workprec(certificate.bits):
        kernels = [Kernel(line) for line in certificate.lines]
        sum_rule.check_poles(certificate, kernels, weights)
        integral = _integral(certificate, kernels, ball(allowed), watch)
        mantissa, exponent = integral.upper().man_exp()
    return allowed - int(mantissa) * Fraction(2) ** int(exponent)


def _integral(certificate: Certificate, kernels: list[Kernel], allowed: arb, watch: Watcher) -> arb:
    """Return a ball whose upper end bounds the integral, and is at most `allowed`.

    No part is negative, so `Unproved` is raised as soon as the running total passes `allowed`.
    """
    pieces, total, largest = pieces_of(kernels), arb(0), (0.0, "")
    absolute, relative = ball(certificate.absolute) / len(pieces), ball(certificate.relative)
    for done, piece in enumerate(pieces):
        cover = Cover(piece, certificate.points, absolute, relative)
        for part, region in cover.parts(arb(0), arb(1), 0, None):
            total, largest = total + part, max(largest, (float(part), region))
            watch(done / len(pieces), region)
            if not total <= allowed:
                raise Unproved(f"its integral is too large; the largest part is {largest[1]}")
    return total
