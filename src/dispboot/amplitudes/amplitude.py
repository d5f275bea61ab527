"""The amplitude of a stored solution. docs/api.md describes its use."""

import contextlib
import json
import math
import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dispboot import paths
from dispboot.amplitudes.partial_waves import PartialWaves
from dispboot.audit import flags
from dispboot.audit.known import evident_flags
from dispboot.errors import DispbootError
from dispboot.methods import amplitudes_of
from dispboot.physics.bound_states import scalar_poles
from dispboot.physics.goals import by_name
from dispboot.physics.kinematics import ABOVE_CUT, crossed, phase_space
from dispboot.physics.unitarity import s_matrix
from dispboot.solving.accuracy import shown_values
from dispboot.solving.record import Record, read_record

# The reliable range is widened by this factor, so that rounding puts no point at its edge outside.
_EDGE = 1 + 1e-9


class ReliabilityWarning(UserWarning):
    """A warning of a solution that the audit flagged, or of a value outside the reliable range."""


def open_solution(path: str | os.PathLike[str]) -> "Amplitude":
    """Return the amplitude in a solution file.

    Raise a `DispbootError` if the solve was not optimal, since it then has no amplitude. Give a
    `ReliabilityWarning` if the audit flagged or refuted it.
    """
    file = paths.expanded(path)
    record = read_record(file)
    audit = record.audit or _audit_beside(file, record)
    return audited_amplitude(replace(record, audit=audit), str(path))


def audited_amplitude(record: Record, name: str) -> "Amplitude":
    """Return a record's amplitude, with the error or the warning of `open_solution`.

    Messages call the solution `name`. A public function must call this directly, so that the
    warning points at the user's own line.
    """
    if not record.optimal:
        reason = f" ({record.solution.reason})" if record.solution.reason else ""
        raise DispbootError(
            f"{name} holds no amplitude: its solve ended as {record.solution.status}{reason}"
        )
    amplitude = Amplitude(record)
    if amplitude.audit not in (flags.OK, flags.NOT_AUDITED):
        finding = "refuted" if flags.refutes(amplitude.audit) else "flagged"
        causes = ". ".join(flags.explanations([amplitude.audit]))
        warnings.warn(f"the audit {finding} {name}. {causes}", ReliabilityWarning, stacklevel=3)
    return amplitude


def _audit_beside(path: Path, record: Record) -> dict[str, Any]:
    """Return the audit's report on a solution from its study's folder, or an empty one.

    A file of format version 1 does not hold its own report. The right one has the solution's file
    name and its objective.
    """
    studies = [folder.parent for folder in path.resolve().parents if folder.name == "solutions"]
    for file in (studies[0] / "audit").rglob("*.json") if studies else ():
        with contextlib.suppress(OSError, ValueError):
            for name, report in json.loads(file.read_bytes()).items():
                same_name = name.rpartition("/")[2] == path.name
                if same_name and report["objective"] == record.solution.primal_objective:
                    return report
    return {}


class Amplitude:
    """The amplitude M(s, t) of one solution and its partial waves, for a particle of mass 1.

    Get one from `open_solution`, or from the result of `solve`. The conventions are

        M   = 16 pi sum over even l of (2l + 1) a_l(s) P_l(cos theta),
        S_l = 1 + i sqrt(1 - 4/s) a_l = eta_l exp(2i delta_l).

    The arguments of every method are broadcast against each other. A method gives a
    `ReliabilityWarning` if |s| is above `s_max`, or t is outside `t_range`.
    """

    def __init__(self, record: Record) -> None:
        if record.extremum is None:
            raise DispbootError(f"the solution of {record.label!r} holds no amplitude")
        self._record, self._problem, self._extremum = record, record.problem, record.extremum
        self._method = amplitudes_of(record.problem)
        self._waves = PartialWaves(record.problem, record.bits, record.extremum)

    def __repr__(self) -> str:
        problem, size = self._problem, self._problem.sizes[0]
        return (
            f"<Amplitude {self._record.label!r}: {problem.method}, {size} {getattr(problem, size)}>"
        )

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
    def spins(self) -> np.ndarray:
        """Return the spins of the partial waves: 0, 2, ..., lmax, or to 60 for an inner bound."""
        return np.array(self._problem.spins)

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

    def __call__(self, s: ArrayLike, t: ArrayLike) -> np.ndarray:
        """Return M(s, t) with its bound-state poles, for complex s and real t.

        A real s on a cut means s + i0. Exactly on a threshold or a pole the result is NaN.
        """
        s, t = np.broadcast_arrays(_finite("s", s), _real("t", t))
        self._warn_outside(s, t)
        return self._values(s, t)

    def partial_wave(self, spin: ArrayLike, s: ArrayLike) -> np.ndarray:
        """Return a_l(s), for s > 4."""
        waves, s = self._physical(spin, s)
        return self._scaled_waves(waves, s) / phase_space(s - 4)

    def s_matrix(self, spin: ArrayLike, s: ArrayLike) -> np.ndarray:
        """Return S_l(s), for s > 4."""
        return s_matrix(self._scaled_waves(*self._physical(spin, s)))

    def inelasticity(self, spin: ArrayLike, s: ArrayLike) -> np.ndarray:
        """Return eta_l = |S_l|, which is 1 where the scattering is elastic."""
        return np.abs(s_matrix(self._scaled_waves(*self._physical(spin, s))))

    def phase_shift(self, spin: ArrayLike, s: ArrayLike) -> np.ndarray:
        """Return delta_l(s) in radians, continuous from the threshold however far apart s are."""
        waves, s = self._physical(spin, s)
        distinct, places = np.unique(waves.ravel(), return_inverse=True)
        phases = self._waves.phases(s.ravel(), distinct)
        return phases[np.arange(s.size), places].reshape(s.shape)[()]

    def cross_section(self, s: ArrayLike) -> np.ndarray:
        """Return the total cross section, Im M(s, 0) / sqrt(s (s - 4)), for s > 4."""
        s = _above_threshold(s)
        self._warn_outside(s)
        return self._values(s, np.zeros(s.shape)).imag / np.sqrt(s * (s - 4))

    @cached_property
    def _without_scalars(self) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        """Return M less its scalar poles, as a function of flat arrays of s and t."""
        found = self._extremum
        return self._method.amplitude(found.unknowns, found.energies, found.waves)

    def _values(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return M(s, t) for arrays of one shape, which have been checked."""
        shape, particles = s.shape, self._problem.theory.particles
        s, t = s.ravel().astype(complex), t.ravel()
        u = crossed(s, t)
        defined = np.ones(len(s), bool)
        for x in (4, *(float(particle.mass2) for particle in particles)):
            defined &= (s != x) & (u != x) & (t != x)
        between_cuts = (s.imag == 0) & (np.maximum(np.maximum(s.real, u.real), t) < 4)

        s, t = np.where(s.imag == 0, s.real + ABOVE_CUT, s)[defined], t[defined]
        total = self._without_scalars(s, t)
        for b in particles:
            if not b.spin:
                total += self._record.values[b.coupling] * scalar_poles(float(b.mass2), s, t)
        values = np.full(len(defined), complex(math.nan, math.nan))
        values[defined] = total
        # M is real below all three thresholds, where the i0 would leave a tiny imaginary part.
        values.imag[between_cuts & defined] = 0
        return values.reshape(shape)[()]

    def _scaled_waves(self, waves: np.ndarray, s: np.ndarray) -> np.ndarray:
        """Return phase_space a_l for arrays of one shape: the waves' indices, and the energies."""
        distinct, places = np.unique(s.ravel(), return_inverse=True)
        return self._waves.at(distinct)[places, waves.ravel()].reshape(s.shape)[()]

    def _physical(self, spin: ArrayLike, s: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Return the index of each spin's wave, and s, both checked and broadcast."""
        spin, s = np.broadcast_arrays(_real("spin", spin), _above_threshold(s))
        unknown = np.setdiff1d(spin, self.spins)
        if len(unknown):
            raise DispbootError(
                f"there is no partial wave of spin {unknown[0]:g}: "
                f"this solution has the even spins up to {self._problem.highest_spin}"
            )
        self._warn_outside(s, depth=1)
        return np.searchsorted(self.spins, spin), s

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


def _finite(name: str, values: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError) as error:
        raise DispbootError(f"{name} must be a number or an array of numbers") from error
    if not np.isfinite(array).all():
        raise DispbootError(f"{name} must be finite")
    return array


def _real(name: str, values: ArrayLike) -> np.ndarray:
    array = _finite(name, values)
    if array.imag.any():
        raise DispbootError(f"{name} must be real")
    return array.real


def _above_threshold(s: ArrayLike) -> np.ndarray:
    array = _real("s", s)
    if (array <= 4).any():
        raise DispbootError(f"s must be above the threshold, 4, and {array.min():g} is not")
    return array
