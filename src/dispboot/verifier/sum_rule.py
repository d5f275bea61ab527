"""The checks that the kernels add up to a sum rule for the goal (lemma 1 of docs/certificates.md).

In the notation of `kernels`, let M be the amplitude and M~ be M less the poles of its scalar bound
states. On each line, Cauchy's theorem gives

    residues of f M~ at the poles of f = (1/pi) int ds x'(s) Im(f M) + sum_b g_b**2 T_b,

where b runs over the bound states, and `pole_term` gives T_b. Let G be the combination of Taylor
coefficients, values of M and squared couplings whose `weights` `proof.prove` passes here.
Each value is that of M~ plus multiples of the scalars' g_b**2, and is counted as such. Then

    G <= sum_lines int ds x'(s) Im(f M) / (32 pi**2)

if three conditions hold:

- The assumptions allow Cauchy's theorem for each line and kernel (`check_lines`).
- The residues of all lines add up to 32 pi times the part of G with M~ (`check_residues`).
- For each b, sum_lines T_b / (32 pi) plus the weight of g_b**2 in G is at most 0 (`check_poles`).

Each check raises `Unproved` if its condition is not met.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import islice

from flint import acb, arb

from dispboot.verifier.balls import ball
from dispboot.verifier.certificate import CENTRAL, Certificate, Line, Poles, Unproved
from dispboot.verifier.kernels import ANCHOR, Kernel, legendre, x_of
from dispboot.verifier.terms import CENTRE, Terms, point_of, powers_of, x_and_y

# This is the least a of a central line that the assumptions cover. Down to it, a line's angle stays
# inside the ellipse of t = 4, in which the partial waves of Im M converge.
STEEPEST = -15
_Residues = defaultdict[tuple, Fraction]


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
        parts = (line.poles, line.times_32pi)
        on_cut = any(x >= x_of(line, Fraction(4)) for own in parts for x, _ in own.differences)
        has_cut = line.null or any(own.anchor for own in parts)
        if on_cut or (t > 0 and has_cut) or (line.c and line.taylor):
            raise Unproved(f"node {number} has a kernel that is not allowed there")


def check_residues(lines: list[Line], weights: Terms) -> None:
    """Require, in exact fractions, that the residues add up to 32 pi times G's part with M~.

    The residues are a linear combination of unknown values and derivatives of M~. `left` holds the
    weight of each, less its weight in 32 pi G, so all its entries must vanish. The key (x, y, p, q)
    stands for the Taylor coefficient of order p in x and q in y, about the point (x, y). Two lines
    that meet share the key of that point, and so their residues there can cancel. `times_32pi` is
    the same for the part of those weights that is a multiple of 32 pi.
    """
    left: _Residues = defaultdict(Fraction)
    times_32pi: _Residues = defaultdict(Fraction)
    for line in lines:
        _add_residues(left, line, line.poles)
        _add_residues(times_32pi, line, line.times_32pi)
        # The kernel 1/x**(n + 1) extracts the coefficient of x**n along y = -a x.
        for n, own in enumerate(line.taylor, 1):
            for q in range(n + 1):
                left[0, 0, n - q, q] += own * (-line.a) ** q
    for name, weight in weights.items():
        if powers := powers_of(name):
            left[0, 0, *powers] -= weight / 2 ** powers[0]
        elif point := point_of(name):
            times_32pi[*x_and_y(point), 0, 0] -= weight
    if any(left.values()) or any(times_32pi.values()):
        raise Unproved("the residues of its kernels do not add up to its goal")


def _add_residues(residues: _Residues, line: Line, poles: Poles) -> None:
    """Add to `residues` the weight with which each simple pole of a kernel picks out M~(x, y).

    A difference of poles, weight (1 / (x - x_k) - 1 / (x - x_r)), has the residue `weight` at x_k,
    and the opposite one at the subtraction point x_r. The kernel's part F, which `kernels` defines,
    has the residue `anchor` at x_r.
    """
    at_anchor = poles.anchor - sum(weight for _, weight in poles.differences)
    for x, weight in [(ANCHOR, at_anchor), *poles.differences]:
        residues[x, line.c - line.a * x, 0, 0] += weight


def check_poles(certificate: Certificate, kernels: list[Kernel], weights: Terms) -> None:
    """Require that no bound state can raise G, whatever its g**2 >= 0 is."""
    for name, mass2, spin in certificate.states:
        total = sum((pole_term(kernel, mass2, spin) for kernel in kernels), arb(0))
        in_values = 0 if spin else _weight_of_poles(weights, mass2)
        if not total / (32 * arb.pi()) + ball(weights.get(f"g_{name}^2", 0) + in_values) <= 0:
            fault = "is not of the right sign" if total.is_finite() else "has a node on it"
            raise Unproved(f"the term of the pole of {name} {fault}")


def _weight_of_poles(weights: Terms, mass2: Fraction) -> Fraction:
    """Return the weight that a scalar's g**2 has in G through its poles in the values of M."""
    terms = (w / (mass2 - own) for name, w in weights.items() for own in point_of(name) or ())
    return sum(terms, Fraction(0))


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
