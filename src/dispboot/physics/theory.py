"""What is scattered: how many flavours of scalars, and which bound states they have."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from dispboot.physics.flavours import ISOSPINS, Channel, channels_of
from dispboot.physics.kinematics import THRESHOLD
from dispboot.physics.observables import TAYLOR_COEFFICIENTS, Coupling, Observable

# This limit on the spin of an observable or a condition is a choice.
_MOST_NAMED_SPIN = 24


@dataclass(frozen=True)
class Particle:
    """A bound state of two of the scattered particles."""

    name: str
    mass2: Fraction
    spin: int = 0

    @property
    def coupling(self) -> Coupling:
        return Coupling(self.name)


class Wave(NamedTuple):
    """The partial wave a_l(s) of one channel."""

    channel: Channel
    spin: int


@dataclass(frozen=True)
class Theory:
    """So many `flavours` of scalars of mass 1, in four dimensions, with their bound states."""

    particles: tuple[Particle, ...] = ()
    flavours: int = 1

    @property
    def channels(self) -> tuple[Channel, ...]:
        return channels_of(self.flavours)

    @property
    def has_flavours(self) -> bool:
        return self.flavours > 1

    def waves(self, lmax: int) -> list[Wave]:
        """Return the partial waves up to the spin lmax, in the order that all arrays have."""
        return [Wave(c, l) for c in self.channels for l in range(lmax + 1) if c.has_spin(l)]

    def has_spin(self, spin: int) -> bool:
        return any(channel.has_spin(spin) for channel in self.channels)

    def lack_of_wave(self, spin: int, isospin: int | None = None) -> str:
        """Return why a user cannot name this wave, or an empty string if one can."""
        if spin > _MOST_NAMED_SPIN:
            return f"the limit on a wave's spin is {_MOST_NAMED_SPIN}; got {spin}"
        if self.has_flavours and isospin is None:
            return f"with flavours, the wave of spin {spin} needs an isospin: {_isospins_of(spin)}"
        if cause := self.lack_of_channel(isospin):
            return cause
        if self.channels[isospin or 0].has_spin(spin):
            return ""
        if self.has_flavours:
            return f"a wave of spin {spin} has the isospin {_isospins_of(spin)}; got {isospin}"
        return f"identical particles have no waves of odd spin; got spin {spin}"

    def lack_of_channel(self, isospin: int | None) -> str:
        """Return why no channel has this isospin, or an empty string if one has or it is None."""
        if isospin is not None and not self.has_flavours:
            return "one scalar has no isospin: leave it out, or give flavours of 2 or more"
        return "" if isospin in (None, *ISOSPINS) else f"the isospin is 0, 1 or 2; got {isospin}"

    @property
    def spinning(self) -> tuple[Particle, ...]:
        return tuple(particle for particle in self.particles if particle.spin)

    @property
    def light(self) -> tuple[Particle, ...]:
        """Return the states of which two weigh less than two of the scattered particles."""
        return tuple(particle for particle in self.particles if 4 * particle.mass2 < THRESHOLD)

    @property
    def t_limit(self) -> Fraction:
        """Return the t of the threshold or of the lightest spinning pole, whichever is lower.

        The dispersion relations at fixed t are used only below it. It is the t* of (5.1).
        """
        return min([THRESHOLD, *(particle.mass2 for particle in self.spinning)])

    @property
    def nearest_singularity(self) -> Fraction:
        """Return the least t at which M is singular: the threshold, or the lightest pole."""
        return min([THRESHOLD, *(particle.mass2 for particle in self.particles)])

    @property
    def forbidden(self) -> tuple[Particle, ...]:
        """Return the states of spin 4 or more with no lighter one of spin 2. They cannot couple.

        Below the lightest spinning pole in t, the coefficients c_n of (s - u)**n in M are moments
        of a positive function for even n >= 2, so that c_J**2 <= c_(J-2) c_(J+2). If that pole's
        highest spin were J >= 4, the left side would have a double pole there and the right side a
        single one.
        """
        lightest = min((b.mass2 for b in self.particles if b.spin == 2), default=THRESHOLD)
        return tuple(b for b in self.particles if b.spin > 2 and b.mass2 <= lightest)

    @property
    def observables(self) -> tuple[Observable, ...]:
        """Return what every solution reports: the Taylor coefficients, then the couplings."""
        taylor = (own for own in TAYLOR_COEFFICIENTS if not own.obstacle(self))
        return (*taylor, *(particle.coupling for particle in self.particles))


def _isospins_of(spin: int) -> str:
    return "1" if spin % 2 else "0 or 2"
