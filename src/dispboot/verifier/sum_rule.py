"""The checks that the kernels add up to a sum rule for the goal (lemma 1 of docs/certificates.md).

In the notation of `kernels`, let M be the amplitude and M~ be M less the poles of its scalar bound
states. On each line, Cauchy's theorem gives

    residues of f M~ at the poles of f = (1/pi) int ds x'(s) Im(f M) + sum_b g_b**2 T_b,

where b runs over the bound states, and `pole_term` gives T_b. Let G be the combination of Taylor
coefficients and squared couplings whose `weights` `proof.prove` passes here. Then

    G <= sum_lines int ds x'(s) Im(f M) / (32 pi**2)

if three conditions hold:

- The assumptions allow Cauchy's theorem for each line and kernel (`check_lines`).
- The residues of all lines add up to 32 pi times the Taylor part of G (`check_residues`).
- For each b, sum_lines T_b / (32 pi) plus the weight of g_b**2 in G is at most 0 (`check_poles`).

Each check raises `Unproved` if its condition is not met.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import islice

from flint import acb, arb

from dispboot.verifier.balls import ball
from dispboot.verifier.certificate import CENTRAL, TAYLOR, Certificate, Line, Terms, Unproved
from dispboot.verifier.kernels import ANCHOR, CENTRE, Kernel, legendre, x_of

# This is the least a of a central line that the assumptions cover. Down to it, a line's angle stays
# inside the ellipse of t = 4, in which the partial waves of Im M converge.
STEEPEST = -15
# Each coefficient has its power of x, its power of y and its factor in the series
# M~ / (32 pi) = g0 + 2 g2 x + g3 y + 4 g4 x**2 + 2 g5 x y + ...
_SERIES = dict(zip(TAYLOR, [(0, 0, 1), (1, 0, 2), (0, 1, 1), (2, 0, 4), (1, 1, 2)], strict=True))


def t_limit(certificate: Certificate) -> Fraction:
    """Return the t below which dispersion relations are assumed, the t* of the manual.

    It is 4, or the least mass squared of a spinning bound state.
    """
    return min([Fraction(4), *(mass2 for _, mass2, spin in certificate.states if spin)])


def check_lines(certificate: Certificate) -> None:
    """Require that each line has a dispersion relation, and a kernel that is allowed on it.

    A line must be at fixed t > -4, or be a central one that the certificate's assumptions cover,
    and must have t < `t_limit`. The poles x_k must lie below the cut. A line with t > 0 may have no
    F, which would bring in Re M at unphysical angles. Only a line through x = y = 0 may have
    `taylor`. At least one line must be at fixed t, to serve as the top line of `cells`.
    """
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
    """Require, in exact fractions, that the residues add up to 32 pi times G's Taylor part.

    The residues are a linear combination of unknown values and derivatives of M~. `left` holds the
    weight of each, less its weight in 32 pi G, so all its entries must vanish. The key (x, y, p, q)
    stands for the Taylor coefficient of order p in x and q in y, about the point (x, y). Two lines
    that meet share the key of that point, and so their residues there can cancel.
    """
    left: defaultdict[tuple, Fraction] = defaultdict(Fraction)
    for line in lines:
        # At x_r, w = 0. So F has the residue `anchor` there, and each difference minus its weight.
        at_anchor = line.anchor - sum(weight for _, weight in line.differences)
        for x, weight in [(ANCHOR, at_anchor), *line.differences]:
            left[x, line.c - line.a * x, 0, 0] += weight
        # The kernel 1/x**(n + 1) extracts the coefficient of x**n along y = -a x.
        for n, own in enumerate(line.taylor, 1):
            for q in range(n + 1):
                left[0, 0, n - q, q] += own * (-line.a) ** q
    for name, (p, q, factor) in _SERIES.items():
        left[0, 0, p, q] -= weights.get(name, Fraction(0)) / factor
    if any(left.values()):
        raise Unproved("the residues of its kernels do not add up to its goal")


def check_poles(certificate: Certificate, kernels: list[Kernel], weights: Terms) -> None:
    """Require that no bound state can raise G, whatever its g**2 >= 0 is."""
    for name, mass2, spin in certificate.states:
        total = sum((pole_term(kernel, mass2, spin) for kernel in kernels), arb(0))
        if not total / (32 * arb.pi()) + ball(weights.get(f"g_{name}^2", 0)) <= 0:
            fault = "is not of the right sign" if total.is_finite() else "has a node on it"
            raise Unproved(f"the term of the pole of {name} {fault}")


def pole_term(kernel: Kernel, mass2: Fraction, spin: int) -> arb:
    """Return T_b on one line, for a bound state of mass squared m**2 and spin J.

    With x_b and z_b the values of x and z at s = m**2,

        T_b = x'(m**2) f(x_b) P_J(z_b)                                             for J > 0,
        T_b = x'(m**2) (F(x_b) - anchor / (x_b - x_r)) - anchor / (m**2 - t)       for J = 0.

    The scalar poles are not in M~. They enter only through Im(f M), and so only on a line with F.
    """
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
