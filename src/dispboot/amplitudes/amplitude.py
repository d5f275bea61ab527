"""The amplitude of a stored solution. docs/api.md describes its use."""

import math
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dispboot.amplitudes.arguments import above_threshold, finite, orders_of, real, wave_indices
from dispboot.amplitudes.partial_waves import PartialWaves
from dispboot.audit import flags
from dispboot.audit.known import evident_flags
from dispboot.errors import DispbootError
from dispboot.methods import amplitudes_of
from dispboot.physics.bound_states import scalar_poles
from dispboot.physics.flavours import OF_A, OF_M, Orders
from dispboot.physics.goals import by_name
from dispboot.physics.kinematics import ABOVE_CUT, crossed, phase_space
from dispboot.physics.unitarity import s_matrix
from dispboot.solving.accuracy import shown_values
from dispboot.solving.record import Record

# The reliable range is widened by this factor, so that rounding puts no point at its edge outside.
_EDGE = 1 + 1e-9
# This is an amplitude less its scalar poles, as a function of flat arrays of s and t.
_Formula = Callable[[np.ndarray, np.ndarray], np.ndarray]


class ReliabilityWarning(UserWarning):
    """A warning of a solution that the audit flagged, or of a value outside the reliable range."""


class Amplitude:
    """The amplitude M(s, t) of one solution and its partial waves, for a particle of mass 1.

    Get one from `open_solution`, or from the result of `solve`. The conventions are

        M   = 16 pi sum over even l of (2l + 1) a_l(s) P_l(cos theta),
        S_l = 1 + i sqrt(1 - 4/s) a_l = eta_l exp(2i delta_l).

    With N flavours, M = A_s + A_t + A_u is the amplitude of one flavour on itself, where
    A_s = A(s | t, u), A_t = A(t | u, s) and A_u = A(u | s, t). The waves are then those of

        T_0 = N A_s + A_t + A_u,        T_1 = A_t - A_u,        T_2 = A_t + A_u,

    in the place of M. T_1 has the odd spins, so only a wave of even spin needs its `isospin`.

    The arguments of every method are broadcast against each other, but T_I takes one isospin a
    call. A method gives a `ReliabilityWarning` if |s| is above `s_max`, or t is outside `t_range`.
    """

    def __init__(self, record: Record) -> None:
        if record.extremum is None:
            raise DispbootError(f"the solution of {record.label!r} holds no amplitude")
        self._record, self._problem, self._extremum = record, record.problem, record.extremum
        self._method = amplitudes_of(record.problem)
        self._waves = PartialWaves(record.problem, record.bits, record.extremum)
        self._formulas: dict[Orders, _Formula] = {}

    def __repr__(self) -> str:
        problem, size = self._problem, self._problem.sizes[0]
        setting = f"{size} {getattr(problem, size)}"
        setting += f", {self.flavours} flavours" * problem.theory.has_flavours
        return f"<Amplitude {self._record.label!r}: {problem.method}, {setting}>"

    @property
    def observables(self) -> dict[str, float]:
        """Return g0, g2 and the further Taylor coefficients, and each coupling |g|, by name."""
        return by_name(shown_values(self._record))

    @property
    def audit(self) -> str:
        """Return `ok`, the audit's flags as in `bounds.csv`, or `not audited`."""
        stored = self._record.audit.get("audit", flags.NOT_AUDITED)
        # An earlier release may have called it ok, for lack of the flags that came later.
        return flags.joined(evident_flags(self._record)) if stored == flags.OK else stored

    @property
    def flavours(self) -> int:
        """Return the N of O(N), which is 1 for one scalar."""
        return self._problem.theory.flavours

    @property
    def spins(self) -> np.ndarray:
        """Return the distinct spins of the waves, rising to lmax, or to 60 for an inner bound."""
        return np.unique(self._problem.spins)

    @property
    def waves(self) -> list[tuple[int, int | None]]:
        """Return the spin and the isospin of each wave, by isospin. One scalar has None for it."""
        return [(wave.spin, wave.channel.isospin) for wave in self._problem.waves]

    @property
    def energies(self) -> np.ndarray:
        """Return the values of s at which unitarity was imposed in full, in rising order.

        An inner bound is unitary at all energies, and these are those at which its file has waves.
        """
        return np.unique(self._extremum.energies)

    @property
    def t_nodes(self) -> np.ndarray:
        """Return the t at which the dispersion relation was imposed. Other methods have none."""
        return np.array(self._method.t_nodes(), dtype=float)

    @property
    def s_max(self) -> float:
        """Return the largest |s| at which the amplitude is reliable."""
        return self._method.highest_energy or float(self._extremum.energies.max())

    @property
    def collocate_to(self) -> float:
        """Return the energy above which Re a_l is projected, or `s_max` if it never is.

        Re a_l has a small step at that energy; see "The projection" in docs/method.md.
        """
        return float(self._method.seam or self.s_max)

    @property
    def t_range(self) -> tuple[float, float]:
        """Return the range of t in which the amplitude is reliable."""
        return self._method.t_range(self.s_max)

    def __call__(self, s: ArrayLike, t: ArrayLike, *, isospin: int | None = None) -> np.ndarray:
        """Return M(s, t) with its bound-state poles, or T_I(s, t), for complex s and real t.

        A real s on a cut means s + i0. Exactly on a threshold or a pole the result is NaN.
        """
        return self._values(orders_of(self._problem.theory, isospin), *self._points(s, t))

    def A(self, s: ArrayLike, t: ArrayLike) -> np.ndarray:
        """Return A(s | t, u) of a solution with flavours, at points such as those of M."""
        if not self._problem.theory.has_flavours:
            raise DispbootError("this is the amplitude of one scalar, which has M but no A")
        return self._values(OF_A, *self._points(s, t))

    def partial_wave(
        self, spin: ArrayLike, s: ArrayLike, *, isospin: ArrayLike | None = None
    ) -> np.ndarray:
        """Return a_l(s), for s > 4."""
        waves, s = self._physical(spin, isospin, s)
        return self._scaled_waves(waves, s) / phase_space(s - 4)

    def s_matrix(
        self, spin: ArrayLike, s: ArrayLike, *, isospin: ArrayLike | None = None
    ) -> np.ndarray:
        """Return S_l(s), for s > 4."""
        return s_matrix(self._scaled_waves(*self._physical(spin, isospin, s)))

    def inelasticity(
        self, spin: ArrayLike, s: ArrayLike, *, isospin: ArrayLike | None = None
    ) -> np.ndarray:
        """Return eta_l = |S_l|, which is 1 where the scattering is elastic."""
        return np.abs(s_matrix(self._scaled_waves(*self._physical(spin, isospin, s))))

    def phase_shift(
        self, spin: ArrayLike, s: ArrayLike, *, isospin: ArrayLike | None = None
    ) -> np.ndarray:
        """Return delta_l(s) in radians, continuous from the threshold however far apart s are."""
        waves, s = self._physical(spin, isospin, s)
        distinct, places = np.unique(waves.ravel(), return_inverse=True)
        phases = self._waves.phases(s.ravel(), distinct)
        return phases[np.arange(s.size), places].reshape(s.shape)[()]

    def cross_section(self, s: ArrayLike, *, isospin: int | None = None) -> np.ndarray:
        """Return the total cross section, Im M(s, 0) / sqrt(s (s - 4)), for s > 4.

        With an isospin, T_I takes the place of M.
        """
        orders, s = orders_of(self._problem.theory, isospin), above_threshold(s)
        self._warn_outside(s)
        return self._values(orders, s, np.zeros(s.shape)).imag / np.sqrt(s * (s - 4))

    def _without_scalars(self, orders: Orders) -> _Formula:
        """Return the amplitude with these weights of A_s, A_t and A_u. Each is set up only once."""
        found = self._extremum
        if orders not in self._formulas:
            self._formulas[orders] = (
                self._method.amplitude(found.unknowns, found.energies, found.waves)
                if orders == OF_M
                else self._method.in_orders(found.unknowns, orders)
            )
        return self._formulas[orders]

    def _values(self, orders: Orders, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return that amplitude with its poles, for arrays of one shape which have been checked."""
        shape, particles = s.shape, self._problem.theory.particles
        s, t = s.ravel().astype(complex), t.ravel()
        u = crossed(s, t)
        defined = np.ones(len(s), bool)
        for x in (4, *(float(particle.mass2) for particle in particles)):
            defined &= (s != x) & (u != x) & (t != x)
        between_cuts = (s.imag == 0) & (np.maximum(np.maximum(s.real, u.real), t) < 4)

        s, t = np.where(s.imag == 0, s.real + ABOVE_CUT, s)[defined], t[defined]
        total = self._without_scalars(orders)(s, t)
        for b in particles:
            if not b.spin:
                total += self._record.values[b.coupling] * scalar_poles(float(b.mass2), s, t)
        values = np.full(len(defined), complex(math.nan, math.nan))
        values[defined] = total
        # It is real below all three thresholds, where the i0 would leave a tiny imaginary part.
        values.imag[between_cuts & defined] = 0
        return values.reshape(shape)[()]

    def _scaled_waves(self, waves: np.ndarray, s: np.ndarray) -> np.ndarray:
        """Return phase_space a_l for arrays of one shape: the waves' indices, and the energies."""
        distinct, places = np.unique(s.ravel(), return_inverse=True)
        return self._waves.at(distinct)[places, waves.ravel()].reshape(s.shape)[()]

    def _points(self, s: ArrayLike, t: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Return a complex s and a real t, both checked and broadcast."""
        s, t = np.broadcast_arrays(finite("s", s), real("t", t))
        self._warn_outside(s, t, depth=1)
        return s, t

    def _physical(
        self, spin: ArrayLike, isospin: ArrayLike | None, s: ArrayLike
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the index of each wave, and s, both checked and broadcast."""
        waves = wave_indices(self._problem, spin, isospin)
        waves, s = np.broadcast_arrays(waves, above_threshold(s))
        self._warn_outside(s, depth=1)
        return waves, s

    def _warn_outside(self, s: np.ndarray, t: np.ndarray | None = None, depth: int = 0) -> None:
        """Warn of points outside the reliable range.

        `depth` counts the calls between a public method and this one, so that the warning points at
        the user's own line.
        """
        (low, high), faults = self.t_range, []
        if (np.abs(s) > self.s_max * _EDGE).any():
            faults.append(f"|s| reaches {np.abs(s).max():.6g}, beyond {self.s_max:.6g}")
        if t is not None and ((t < low * _EDGE) | (t > high * _EDGE)).any():
            faults.append(f"t leaves the range from {low:.6g} to {high:.6g}")
        if faults:
            message = f"the amplitude is not reliable here: {', and '.join(faults)}"
            warnings.warn(message, ReliabilityWarning, stacklevel=3 + depth)
