"""The functions of one variable from which `ansatz` is built. They resolve many scales of energy.

With k = sqrt(4 - x) and positive *centres* c_1, c_2, ..., they are

    f_0(x) = 1 / k,        f_n(x) = c_n / (k + c_n)  prod_(j < n) (k - c_j) / (k + c_j).

Each factor of the product is a variable rho of (E.1) about another point, and has modulus 1 on the
cut. Several scales were first used by Elias Miró, Guerrieri and Gümüş, arXiv:2210.01502.

A problem with `peaks` has pairs of conjugate centres c and c* among the real ones. Both enter the
later products, which so stay real. The pair's own two functions are the product before it, times

    2 Re(c) k / D    and    2 Re(c) |c| / D,        D = (k + c) (k + c*).

No centre depends on nmax, so a larger basis contains every smaller one.
"""

import math
from itertools import cycle, islice

import numpy as np

from dispboot.methods.inner.problem import InnerProblem
from dispboot.physics.kinematics import THRESHOLD

# A stored amplitude has only its unknowns, so none of the following may ever change.
# The centres lie between these two, and resolve s - 4 from about the square of one to the square of
# the other. The range is empirical: with it the bounds of several goals grew fastest with nmax.
_LOWEST_CENTRE, _HIGHEST_CENTRE = 1.0, 8.0
# Steps by the golden ratio fill that range evenly, in the logarithm, wherever they are cut off.
_FIRST_SHARE, _GOLDEN_STEP = 0.3, (math.sqrt(5) - 1) / 2
# A centre has so few digits that it is the same number on every machine.
_CENTRE_DIGITS = 4
# The first pair follows so many real centres, and each further pair so many more. The peaks take
# turns. The values are choices, which give the peaks a third of the functions.
_BEFORE_PAIRS, _BETWEEN_PAIRS = 2, 4


class Basis:
    """The functions f_0 to f_nmax. If it `is_regular`, then f_0 is replaced by 0.

    `centres` has (c,) for each real centre, and (|c|, Re c) for each pair.
    """

    def __init__(self, problem: InnerProblem, is_regular: bool = False) -> None:
        self._is_regular, self._peaks, self.centres = is_regular, problem.peaks, _centres(problem)
        each = [own for own in self.centres for _ in own][: problem.nmax]
        # These are |c| and Re c for each of f_1 to f_nmax, and the places of the pairs among those.
        self.moduli, self.real_parts = np.array([(own[0], own[-1]) for own in each]).T
        self._paired = np.flatnonzero([len(own) > 1 for own in each])
        # The centres resolve the energies around this log q, where q = sqrt(s - 4).
        self.middle = np.log(self.moduli).mean()

    def __call__(self, k: np.ndarray) -> np.ndarray:
        """Return the functions along a new last axis. Above the cut, k is -i sqrt(x - 4)."""
        k, centres = k[..., None], self.moduli
        own, factors = centres / (k + centres), (k - centres) / (k + centres)
        if len(paired := self._paired):
            modulus, twice = centres[paired], 2 * self.real_parts[paired]
            above, below = (k * (k + sign * twice) + modulus * modulus for sign in (-1, 1))
            is_first = np.arange(len(paired)) % 2 == 0
            own[..., paired] = twice * np.where(is_first, k, modulus) / below
            factors[..., paired] = np.where(is_first, k**0, above / below)
        before = np.concatenate([k**0, np.cumprod(factors[..., :-1], axis=-1)], axis=-1)
        return np.concatenate([0 * k if self._is_regular else 1 / k, own * before], axis=-1)

    def turns(self, log_q: np.ndarray) -> np.ndarray:
        """Return how often the last function has circled 0, from the threshold to 4 + q**2."""
        ratios = np.exp(log_q)[..., None] / self.moduli
        sharpness = self.moduli / self.real_parts
        return np.arctan2(2, sharpness * (1 / ratios - ratios)).sum(axis=-1) / (2 * np.pi)

    def turning_rate(self, log_q: np.ndarray) -> np.ndarray:
        """Return the derivative of `turns`."""
        apart, sharpness = log_q[..., None] - np.log(self.moduli), self.moduli / self.real_parts
        rates = sharpness * np.cosh(apart) / (1 + (sharpness * np.sinh(apart)) ** 2)
        return rates.sum(axis=-1) / (2 * np.pi)

    def towards_peaks(self, log_q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a variable in which even steps close in on each peak, and its derivative.

        It grows by 1 across about half the width of a peak, and then whenever the distance from the
        peak grows by the factor e. Far from all peaks it is constant.
        """
        moduli, real_parts = np.reshape(self._peaks, (-1, 2)).T
        apart, widths = log_q[..., None] - np.log(moduli), real_parts / moduli
        value = np.arcsinh(apart / widths) - np.arcsinh(apart)
        return value.sum(axis=-1), (1 / np.hypot(apart, widths) - 1 / np.hypot(apart, 1)).sum(
            axis=-1
        )


def _centres(problem: InnerProblem) -> list[tuple[float, ...]]:
    """Return the centres and the pairs that give nmax functions, or one more.

    A bound state near the threshold has a pole at a small k, and brings structure on that scale. So
    the range of the real centres goes down to the smallest such k.
    """
    at_poles = (math.sqrt(THRESHOLD - b.mass2) for b in problem.theory.particles)
    lowest = min([_LOWEST_CENTRE, *at_poles])
    shares = (_FIRST_SHARE + _GOLDEN_STEP * np.arange(1, problem.nmax + 1)) % 1
    real = (
        (float(f"{c:.{_CENTRE_DIGITS}g}"),) for c in lowest * (_HIGHEST_CENTRE / lowest) ** shares
    )
    centres: list[tuple[float, ...]] = list(islice(real, _BEFORE_PAIRS if problem.peaks else None))
    peaks = cycle(problem.peaks)
    while (missing := problem.nmax - sum(map(len, centres))) > 0:
        centres += [next(peaks), *islice(real, min(_BETWEEN_PAIRS, max(missing - 2, 0)))]
    return centres
