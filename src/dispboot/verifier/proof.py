"""The proof: the sum rule, and an upper enclosure of its integral over all energies and spins."""

from collections.abc import Callable
from fractions import Fraction

from flint import arb, ctx

from dispboot.verifier import sum_rule
from dispboot.verifier.balls import ball
from dispboot.verifier.certificate import Certificate, Terms, Unproved
from dispboot.verifier.cover import Cover
from dispboot.verifier.kernels import Kernel, pieces_of

# It is told the share of the energy ranges that are done, and the region that was last bounded.
Watcher = Callable[[float, str], None]


def prove(certificate: Certificate, watch: Watcher = lambda share, region: None) -> Fraction:
    """Raises `Unproved`, or returns by how much the bound could be tightened, with |g| squared."""
    sign, bound = (1 if certificate.sense == "max" else -1), Fraction(certificate.bound)
    weights: Terms = {}
    for name, weight in certificate.goal.items():
        if name.startswith("|"):
            name, bound = f"{name[1:-1]}^2", bound * bound
        weights[name] = sign * weight
    allowed = sign * bound
    if allowed >= 0 and all(name.endswith("^2") and w <= 0 for name, w in weights.items()):
        return allowed  # no square is negative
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
    """No part is negative, so it stops as soon as it passes what is allowed."""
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
