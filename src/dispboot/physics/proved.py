"""The outer bounds that dispboot has proved. No amplitude with these bound states can pass them.

Each is the tightest of the certificates in results/published, and a test compares the two. They
raise flags only, and enter no program.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from dispboot.physics.goals import Goal
from dispboot.physics.observables import G0, G2, Taylor
from dispboot.physics.theory import Particle

# Names differ between studies, so a bound state is known here by its mass squared and its spin.
State = tuple[Fraction, int]


@dataclass(frozen=True)
class ProvedBound:
    """The largest or the smallest value of a Taylor coefficient, or of a state's coupling |g|."""

    states: frozenset[State]  # all the bound states of the theory
    sign: int  # 1 for an upper bound, and -1 for a lower one
    subject: Taylor | State
    value: float

    def goal_among(self, particles: Iterable[Particle]) -> Goal | None:
        """Return the goal that is bounded, under the names of these particles.

        The result is None if the bound is on the coupling of a state that is not among them.
        """
        couplings = (b.coupling for b in particles if state_of(b) == self.subject)
        observable = self.subject if isinstance(self.subject, Taylor) else next(couplings, None)
        return Goal("max" if self.sign > 0 else "min", observable) if observable else None


def state_of(particle: Particle) -> State:
    return particle.mass2, particle.spin


# These are the glueballs of the paper's section 5.2. Like the paper we leave out the lattice's H*
# (mass 1.99, spin 2), and the bounds do not hold for a theory that has it.
_G, _H, _G_STAR = (Fraction(1), 0), (Fraction("1.437") ** 2, 2), (Fraction("1.72") ** 2, 0)
_GLUEBALLS = frozenset({_G, _H, _G_STAR})

PROVED_BOUNDS = (
    ProvedBound(frozenset(), 1, G0, 2.663644),
    ProvedBound(frozenset(), -1, G0, -7.265929),
    ProvedBound(frozenset(), 1, G2, 0.9680557),
    ProvedBound(frozenset({_G}), 1, _G, 50.69449),
    ProvedBound(_GLUEBALLS, 1, _G, 180.4934),
    ProvedBound(_GLUEBALLS, 1, _H, 123.3626),
    ProvedBound(_GLUEBALLS, 1, _G_STAR, 193.0582),
    ProvedBound(_GLUEBALLS - {_G}, 1, _H, 109.6448),
)
