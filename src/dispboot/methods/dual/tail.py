"""Where the sum over spins may stop, and a bound on the rest of it.

At one energy, v + i u = sum_j c_j P_l(z_j), with the line terms c_j of `waves`. Let g_j be the
`growth` of line j. The *leading* line has the largest, g, and Re c = -L. Two inequalities hold:

    |P_l(z_j)| <= exp(l g_j),    and for z**2 > 1,    P_l(z) >= exp(l g) / sqrt(pi (l + 1/2)).

So the leading line decides the sign of v at high spins, and the sum converges only if L > 0. Let
H_j be the most by which the c_j of another line can raise v, per unit of |P_l|. Once

    sqrt(pi (l + 1/2)) sum_j H_j exp(-l (g - g_j)) <= share L,

the other lines undo at most that share of the leading one. Only physical lines have a complex c_j,
and there |P_l| <= 1, so that |u| <= U = sum_j |Im c_j|. For v < 0 a wave's term T is at most
u**2 / (2 |v|). Together these give

    (2l + 1) T <= (l + 1/2) sqrt(pi (l + 1/2)) exp(-l g) U**2 / ((1 - share) L).

The right side is summed over the even spins from l on by comparison with a geometric series, whose
ratio is that of its first two terms.

In the odd channel the true spin is l + 1, and P_l stands for P_(l+1)(z) / z (see `waves`). Then
l + 3/2 replaces l + 1/2 throughout, while exp(l g) stays. By Bonnet's recurrence the first
inequality holds with a further factor l + 1, which multiplies each H_j and U.
"""

import numpy as np

from dispboot.methods.dual.waves import NewtonForm, growth

# The sum may stop at these spins, from 8 to 60,000. Each is about a quarter above the last, which
# trades the cost of trying them against that of summing too far. The values are empirical.
_SPINS = 2 * np.unique(np.geomspace(4, 30_000, 45).astype(int))
# The other lines may undo this share of the leading one. A larger share is met at a lower spin, but
# weakens the bound on the rest. The value is empirical.
_SHARE = 0.25


def tail(
    form: NewtonForm, terms: np.ndarray, errors: np.ndarray, negligible: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the first spin to leave out, and a bound on the rest of the sum, both as [energy].

    The `form` has the leading line last. The line terms `terms` and their `errors` are [energy,
    v or u, line]. The spin is chosen to make the rest at most `negligible` [energy]. Where no spin
    does that, the returned rest is infinite.
    """
    angles, odd = form.angles, np.reshape(form.odd, (-1, 1))
    highest, sizes, rates = (terms + errors)[:, 0], np.abs(terms) + errors, growth(angles)
    leading, u = -highest[:, -1], sizes[:, 1].sum(axis=1)
    # For z**2 > 1, P_l is positive, so a negative line term can only lower v.
    harm = np.where(angles > 0, np.maximum(highest, 0), sizes[:, 0])[:, :-1]
    gaps, rate, half = rates[:, -1:] - rates[:, :-1], rates[:, -1:], _SPINS + odd + 0.5
    with np.errstate(all="ignore"):
        others = np.einsum("ej,ejl->el", harm, np.exp(-gaps[..., None] * _SPINS))
        dominant = others * half**odd * np.sqrt(np.pi * half) <= _SHARE * leading[:, None]
        first = (
            half ** (1 + 2 * odd) * np.sqrt(np.pi * half) * np.exp(-rate * _SPINS) / (1 - _SHARE)
        )
        ratio = np.exp(-2 * rate) * (1 + 2 / half) ** (1.5 + 2 * odd)
        rest = first / (1 - ratio) * (u * u / leading)[:, None]
    enough = dominant & (ratio < 1) & (rest <= negligible[:, None]) & (leading > 0)[:, None]
    # A spin serves only if all the later candidates do too.
    enough = np.logical_and.accumulate(enough[:, ::-1], axis=1)[:, ::-1]
    index, bounded = np.argmax(enough, axis=1), enough[:, -1] & (angles[:, -1] > 0)
    return _SPINS[index], np.where(bounded, rest[np.arange(len(index)), index], np.inf)
