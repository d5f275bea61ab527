"""That the kernels are a sum rule for the goal, with the right signs at the poles. Lemma 1."""

from collections import defaultdict
from fractions import Fraction
from itertools import islice

from flint import acb, arb

from dispboot.verifier.balls import ball
from dispboot.verifier.certificate import CENTRAL, TAYLOR, Certificate, Line, Terms, Unproved
from dispboot.verifier.kernels import ANCHOR, CENTRE, Kernel, legendre, x_of

STEEPEST = -15
# M / (32 pi) = g0 + 2 g2 x + g3 y + 4 g4 x**2 + 2 g5 x y + ..: the powers, and the factors.
_SERIES = dict(zip(TAYLOR, [(0, 0, 1), (1, 0, 2), (0, 1, 1), (2, 0, 4), (1, 1, 2)], strict=True))


def t_limit(certificate: Certificate) -> Fraction:
    return min([Fraction(4), *(mass2 for _, mass2, spin in certificate.states if spin)])


def check_lines(certificate: Certificate) -> None:
    if not any(line.c == line.a**3 for line in certificate.lines):
        raise Unproved("it has no node at fixed t")
    for number, line in enumerate(certificate.lines, 1):
        t, central = line.a + CENTRE, certificate.analyticity == CENTRAL and not line.c
        allowed = t > -4 if line.c == line.a**3 else central and STEEPEST <= line.a < 0
        if not (allowed and t < t_limit(certificate)):
            raise Unproved(f"the assumptions give no dispersion relation at node {number}")
        on_cut = any(x >= x_of(line, Fraction(4)) for x, _ in line.differences)
        if on_cut or (t > 0 and (line.anchor or line.null)) or (line.c and line.taylor):
            raise Unproved(f"node {number} has a kernel that is not allowed there")


def check_residues(lines: list[Line], weights: Terms) -> None:
    """Exactly. A key (x, y, p, q) is the coefficient of x**p y**q in M round that point."""
    left: defaultdict[tuple, Fraction] = defaultdict(Fraction)
    for line in lines:
        at_anchor = line.anchor - sum(weight for _, weight in line.differences)
        for x, weight in [(ANCHOR, at_anchor), *line.differences]:
            left[x, line.c - line.a * x, 0, 0] += weight
        for n, own in enumerate(line.taylor, 1):
            for q in range(n + 1):
                left[0, 0, n - q, q] += own * (-line.a) ** q
    for name, (p, q, factor) in _SERIES.items():
        left[0, 0, p, q] -= weights.get(name, Fraction(0)) / factor
    if any(left.values()):
        raise Unproved("the residues of its kernels do not add up to its goal")


def check_poles(certificate: Certificate, kernels: list[Kernel], weights: Terms) -> None:
    for name, mass2, spin in certificate.states:
        total = sum((pole_term(kernel, mass2, spin) for kernel in kernels), arb(0))
        if not total / (32 * arb.pi()) + ball(weights.get(f"g_{name}^2", 0)) <= 0:
            fault = "is not of the right sign" if total.is_finite() else "has a node on it"
            raise Unproved(f"the term of the pole of {name} {fault}")


def pole_term(kernel: Kernel, mass2: Fraction, spin: int) -> arb:
    if not (spin or kernel.edge):
        return arb(0)
    eps = acb(ball(1 / mass2))
    x, slope = kernel.x(eps)
    cut = eps**4 * kernel.cut(eps, x, (eps - ball(kernel.edge)).sqrt())
    if not spin:
        at_anchor = slope * eps / (x - kernel.anchor_x * eps * eps) + 1 / (ball(mass2) - kernel.t)
        return (slope / eps * cut - kernel.anchor * at_anchor).real
    (wave,) = next(islice(legendre([kernel.excess(eps).real]), spin // 2, None))
    return (slope / eps * (cut + eps**4 * kernel.rational(eps, x))).real * wave
