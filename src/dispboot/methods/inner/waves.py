"""The partial waves of the ansatz at one energy, by the Froissart-Gribov formula.

For an even spin l, and with e = s - 4 and z = 1 + 2t / e,

    16 pi a_l = delta_l0 D + 4 / (pi e) int_4^inf dt Q_l(z) Disc_t M + 4 / e sum_b g_b**2 Q_l(z_b).

D has the terms of M that depend on s alone, Disc_t M = (M(t + i0) - M(t - i0)) / 2i, and z_b is z
at a bound state's pole. Unlike an integral over the angle, this gives a wave with a small relative
error however tiny it is. It also holds for a spin that is no integer. With flavours it holds for
the T_I of each channel in the place of M, and for the spins that the channel has. A channel is
given by its index among `Theory.channels`.

Each scaled wave w = sqrt(1 - 4/s) a_l is measured in a unit of its own, the *curvature* of
`physics.unitarity`. Here that is the Im w of the *reference amplitude*, whose unknowns are
a_0 = b_00 = 1 and otherwise 0. In the regular ansatz it has 1 / (k + 1) in the place of f_0. Then
p = Im w / curvature and r = Re w / sqrt(curvature) tend to finite limits at the threshold, at
infinite energy and at infinite spin. Unitarity says that the

    slack = p - (r**2 + curvature p**2) / 2 = (1 - |S_l|**2) / (2 curvature)

is not negative.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dispboot.methods.inner import cut as along_cut
from dispboot.methods.inner.cut import Cut
from dispboot.physics.kinematics import phase_space
from dispboot.physics.normalisation import coupling_unit, wave_unit
from dispboot.physics.unitarity import scaled_wave
from dispboot.solvers.dense_discs import DenseDiscs, rounding_margin

# The terms of a wave cancel, so its rounding error grows with the unknowns. It is taken to be this
# share of a typical term times the length of the unknowns. That is several times the largest error
# of extremal amplitudes against high precision; tests/methods/inner/test_waves.py compares them.
_ROUNDING = 5e-15


@dataclass(frozen=True)
class Discontinuity:
    """What the waves need of one amplitude. In each channel, and at each node of a `Cut`,

    Disc_t M / (32 pi) = `constant` + `with_s` @ f(s) + `with_u` @ f(u).
    """

    constant: np.ndarray  # [channel, node]
    with_s: np.ndarray  # [channel, node, n]
    with_u: np.ndarray
    direct: np.ndarray  # [channel, n]: the factors of f(s) in D / (32 pi)
    couplings: np.ndarray  # squared
    length: float  # of all the unknowns

    @staticmethod
    def of(cut: Cut, unknowns: np.ndarray) -> "Discontinuity":
        ansatz, length = cut.ansatz, float(np.linalg.norm(unknowns))
        each = (ansatz.layout.terms(unknowns, own.orders) for own in ansatz.theory.channels)
        singles, pairs = map(np.stack, zip(*each, strict=True))
        with_s, with_u = cut.jumps @ pairs[:, 0].swapaxes(1, 2), cut.jumps @ pairs[:, 1]
        constant, couplings = singles[:, 1] @ cut.jumps.T, ansatz.couplings(unknowns)
        return Discontinuity(constant, with_s, with_u, singles[:, 0], couplings, length)


class Waves:
    """The waves of these `spins` and `channels` at s = 4 + q**2, for any amplitude of the ansatz.

    A curvature or a pole's r that is below about 1e-87 comes out too large, which only makes the
    slack smaller. With `keeps_tiny` they are right down to the least double, at some cost in time.
    """

    def __init__(
        self,
        cut: Cut,
        q: float,
        spins: np.ndarray,
        channels: np.ndarray | int = 0,
        keeps_tiny: bool = False,
    ) -> None:
        # The channels share their kernels. So the arrays here go by the distinct spins, and
        # `_places` has the place of each wave among those.
        spins, self._places = np.unique(spins, return_inverse=True)
        self._channels = np.broadcast_to(channels, self._places.shape)
        decay = partial(along_cut.decay, spins, keeps_tiny=keeps_tiny)
        ansatz, excess, nodes = cut.ansatz, q * q, len(cut.q)
        masses2 = np.array([float(b.mass2) for b in ansatz.problem.theory.particles])
        xi = along_cut.rapidity(excess, np.append(4 + cut.q**2, masses2))
        on_cut, at_poles = np.split(along_cut.second_kind(spins, xi), [nodes], axis=1)
        kernel = on_cut * cut.weights
        kernel *= along_cut.decay(spins, along_cut.rapidity_above_threshold(excess, cut.q**2))
        # The kernel is normalised so that its integral with the reference's Im f_0(t) is 1. What is
        # taken out of it is `size` times `fall`, and the latter underflows at high spin.
        size = kernel @ (1 / (cut.q + ansatz.is_regular / cut.q))
        self._cut, self._kernel = cut, kernel / size[:, None]
        size *= 4 / (np.pi * excess)
        fall = decay(along_cut.rapidity(excess, np.array([4.0])))[:, 0]
        # This is the weight of D in the same unit.
        self._direct = np.divide(1, size * fall, out=np.zeros(len(spins)), where=spins == 0)
        to_wave = phase_space(excess) * coupling_unit() / wave_unit()
        self._to_p = (q + ansatz.is_regular / q) / (1 + self._direct)
        curvature = to_wave * size * fall / self._to_p
        self._to_r, self.curvature = self._to_p * np.sqrt(curvature), curvature[self._places]
        self._in_s = ansatz.basis(np.array(-1j * q))
        self._in_u = ansatz.basis(np.sqrt(4 + excess + 4 + cut.q**2))

        # The square of a pole's wave falls with the spin as if it had a cut from the edge of its
        # box diagram, t = 4 m**2 + 4 m**4 / e. That gives its ratio to `fall` without an overflow.
        edges = 4 * (masses2 - 1) + 4 * masses2**2 / excess
        ratios = decay(along_cut.rapidity_above_threshold(excess, edges) / 2)
        exchanged = 4 / excess * at_poles * ratios * np.sqrt(to_wave * self._to_p / size)[:, None]
        in_s = np.outer(self._to_r * self._direct, 1 / (masses2 - 4 - excess))
        self._poles = (exchanged + in_s) / coupling_unit()
        weights = np.array([ansatz.layout.weight(own.orders) for own in ansatz.theory.channels])
        self._noise = self._rounding_errors()[self._places] * weights[self._channels, None]

    def discs(self) -> DenseDiscs:
        """Return the rows of p and r over the unknowns."""
        cut, kernel, ansatz = self._cut, self._kernel, self._cut.ansatz
        integrals = kernel @ cut.jumps
        with_u = ((self._in_u.T * kernel[:, None]) @ cut.jumps).swapaxes(1, 2)
        singles = [np.outer(self._direct, self._in_s), integrals]
        pairs = [self._in_s[:, None] * integrals[:, None], with_u]
        rows = np.empty((len(self._places), len(ansatz.layout.degrees)), complex)
        for index, channel in enumerate(ansatz.theory.channels):
            own = self._places[self._channels == index]
            factors = ([part[own] for part in parts] for parts in (singles, pairs))
            rows[self._channels == index] = ansatz.layout.row(channel.orders, *factors)
        poles = self._poles[self._places]
        p = np.hstack([rows.imag * self._to_p[self._places, None], np.zeros_like(poles)])
        r = np.hstack([rows.real * self._to_r[self._places, None], poles])
        return DenseDiscs(self.curvature, np.stack([p, r], axis=1), self._noise)

    def forms(self, amplitude: Discontinuity) -> tuple[np.ndarray, np.ndarray]:
        """Return p and r of each wave of one amplitude."""
        direct = np.outer(amplitude.direct @ self._in_s, self._direct)
        real = amplitude.constant + amplitude.with_s @ self._in_s.real
        real += np.einsum("ctn,tn->ct", amplitude.with_u, self._in_u)
        p = (amplitude.with_s @ self._in_s.imag @ self._kernel.T + direct.imag) * self._to_p
        r = (real @ self._kernel.T + direct.real) * self._to_r + self._poles @ amplitude.couplings
        return p[self._channels, self._places], r[self._channels, self._places]

    def scaled(self, amplitude: Discontinuity) -> np.ndarray:
        """Return w = sqrt(1 - 4/s) a_l of each wave."""
        return scaled_wave(self.curvature, *self.forms(amplitude))

    def scaled_errors(self) -> np.ndarray:
        """Return the rounding errors of Im w and Re w, as [wave, 2], for unknowns of length 1."""
        return self._noise * np.column_stack([self.curvature, np.sqrt(self.curvature)])

    def slack(self, amplitude: Discontinuity) -> tuple[np.ndarray, np.ndarray]:
        """Return the slack of each wave, and how far rounding may have moved it."""
        p, r = self.forms(amplitude)
        slack = p - (r * r + self.curvature * p * p) / 2
        return slack, rounding_margin(self._noise, amplitude.length, r)

    def _rounding_errors(self) -> np.ndarray:
        """Return the errors of p and of r, as [distinct spin, 2], for terms of length 1."""

        def typical(functions: np.ndarray) -> np.ndarray:
            return np.sqrt(np.square(functions).mean(axis=-1))

        jumps = typical(self._cut.jumps)
        imaginary, real = typical(self._in_s.imag), typical(self._in_s.real)
        # The a_n are few among the unknowns, and count for as little.
        single = 1 / np.sqrt(len(self._in_s))
        integral = self._kernel @ jumps + single * self._direct
        crossed = self._kernel @ (jumps * (single + typical(self._in_u)))
        errors = [integral * imaginary * self._to_p, (integral * real + crossed) * self._to_r]
        return _ROUNDING * np.stack(errors, axis=1)
