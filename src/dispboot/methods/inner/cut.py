"""The nodes of an integral along the cut t > 4, and the kernel Q_l there, in double precision.

A place on a cut is given by q = sqrt(t - 4), or by its logarithm.
"""

import math
from collections.abc import Callable

import numpy as np

from dispboot.methods.inner.ansatz import Ansatz

# The rule is the trapezoid rule in a variable that grows by 1 from node to node. The densities are
# empirical, and give the waves to within their rounding (`waves`). There are so many nodes for each
# turn of the ansatz's last function, and so many more for each unit of log q.
_NODES_A_TURN, _NODES_ANYWHERE = 1.3, 2.5
# The oscillating integrand needs these further nodes for each unit of log q, within about this
# distance of the centres.
_NODES_NEAR, _NEAR = 5.0, 6.0
# A peak needs these further nodes for each unit of `Basis.towards_peaks`.
_NODES_AT_A_PEAK = 5.0
# Beyond this range of log q the integrand is a power of q for every wave of `chart`, and the nodes
# thin out exponentially. They end this much further out, where it has fallen by 1e-20.
_RANGE, _TAIL = (-27.0, 53.0), 4.0
# The integral for Q_l is a trapezoid rule too. With this step its error is about 1e-15. It starts
# at this value of its variable, and ends where its integrand has fallen by exp(-_DECAYED).
_STEP, _START, _DECAYED = 0.27, -4.3, 45.0
# An exponent is kept above minus this, since products of tinier doubles are very slow.
_DEEPEST = 200.0
# So many halvings take an interval of log q down to the rounding of a double.
_BISECTIONS = 62


def solved_for(
    rising: Callable[[np.ndarray], np.ndarray], targets: np.ndarray, low: float, high: float
) -> np.ndarray:
    """Return where between `low` and `high` a rising function has the values `targets`."""
    below, above = np.full(len(targets), low), np.full(len(targets), high)
    for _ in range(_BISECTIONS):
        middle = (below + above) / 2
        is_short = rising(middle) < targets
        below, above = np.where(is_short, middle, below), np.where(is_short, above, middle)
    return (below + above) / 2


class Cut:
    """The nodes `q` and the `weights` for dt, with `density` times as many nodes as a search has.

    `jumps` is Im f_n(t + i0) of the ansatz, as [node, n].
    """

    def __init__(self, ansatz: Ansatz, density: float = 1.0) -> None:
        basis, middle, (low, high) = ansatz.basis, ansatz.basis.middle - 1, _RANGE

        def count(z: np.ndarray) -> np.ndarray:
            near = _NODES_NEAR * _NEAR * np.tanh((z - middle) / _NEAR)
            near += _NODES_AT_A_PEAK * basis.towards_peaks(z)[0]
            return density * (_NODES_A_TURN * basis.turns(z) + _NODES_ANYWHERE * z + near)

        ends = np.array([low - _TAIL, high + _TAIL])
        z = solved_for(count, np.arange(*count(ends)), *ends)
        rate = _NODES_A_TURN * basis.turning_rate(z) + _NODES_ANYWHERE
        rate += _NODES_NEAR / np.cosh((z - middle) / _NEAR) ** 2
        rate += _NODES_AT_A_PEAK * basis.towards_peaks(z)[1]
        up, down = np.exp(z - high), np.exp(low - z)
        self.ansatz, self.q = ansatz, np.exp(z + up - down)
        self.weights = 2 * self.q**2 * (1 + up + down) / (density * rate)
        self.jumps = basis(-1j * self.q).imag


def rapidity(excess: float, t: np.ndarray) -> np.ndarray:
    """Return xi, where cosh(xi) = 1 + 2t / (s - 4) and `excess` is s - 4."""
    return 2 * np.arcsinh(np.sqrt(t / excess))


def rapidity_above_threshold(excess: float, above: np.ndarray) -> np.ndarray:
    """Return the `rapidity` at t = 4 + `above`, less that at t = 4, with no cancellation."""
    roots = np.sqrt((4 + above) * (excess + 4)) + 2 * np.sqrt(excess + 4 + above)
    return 2 * np.arcsinh(above / roots)


def decay(spins: np.ndarray, xi: np.ndarray, keeps_tiny: bool = False) -> np.ndarray:
    """Return exp(-(l + 1) xi) as [spin, xi]. It stays above about 1e-87, unless it `keeps_tiny`."""
    return np.exp(-np.minimum(np.outer(spins + 1, xi), np.inf if keeps_tiny else _DEEPEST))


def second_kind(spins: np.ndarray, xi: np.ndarray) -> np.ndarray:
    """Return Q_l(cosh xi) without its `decay`, as [spin, xi], for real spins of any size.

    That is int_0^inf dv exp(-(l + 1) v) / sqrt((1 - exp(-v)) (1 - exp(-v - 2 xi))), which follows
    from Heine's integral. All spins share the nodes v, so it is one product of matrices.
    """
    smallest = min(1 / (spins.max() + 1), xi.min()) / 4
    z = np.arange(_START, math.log(_DECAYED / (spins.min() + 1) / smallest) + _STEP, _STEP)
    v = smallest * np.exp(z - np.exp(-z))
    rise = -np.expm1(-v)
    weights = _STEP * v * (1 + np.exp(-z)) / np.sqrt(rise)
    roots = np.sqrt(rise[:, None] + np.outer(1 - rise, -np.expm1(-2 * xi)))
    return (decay(spins, v) * weights) @ (1 / roots)
