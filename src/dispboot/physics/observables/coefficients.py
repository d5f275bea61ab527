"""The Taylor coefficients about the symmetric point, and the couplings of bound states."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from dispboot.physics.kinematics import SYMMETRIC_POINT, THRESHOLD
from dispboot.physics.observables.quantities import Observable, arguments_in, call_name

if TYPE_CHECKING:
    from dispboot.physics.theory import Theory

# Up to this degree there is only one coefficient of each, which is named after it.
_NAMED_BY_DEGREE = 5
# This limit on the degree is a choice, which keeps the time of a coefficient's row short.
MOST_DEGREE = 30


@dataclass(frozen=True)
class Taylor(Observable):
    """The coefficient of sigma**m (s't'u')**n in the amplitude less its scalar poles.

    With s' = s - 4/3, likewise t' and u', and sigma = s'**2 + t'**2 + u'**2,

        M / (32 pi) = g0 + g2 sigma + g3 s't'u' + g4 sigma**2 + g5 sigma s't'u' + ...

    Its g0 and g2 are those of (3.1). The further coefficients have the names g(m, n).
    """

    m: int
    n: int

    @classmethod
    def named(cls, name: str) -> "Taylor | None":
        if powers := arguments_in(name, "g", 2):
            return cls(*powers)
        return next((own for own in TAYLOR_COEFFICIENTS if own.name == name), None)

    def obstacle(self, theory: "Theory") -> str:
        if self.degree > MOST_DEGREE:
            return f"{self} has the degree 2m + 3n = {self.degree}, and the limit is {MOST_DEGREE}"
        cause = f"{self} is taken at t = 4/3, beyond the lightest spinning pole"
        return "" if theory.t_limit > SYMMETRIC_POINT else cause

    @property
    def name(self) -> str:
        is_short = self.degree <= _NAMED_BY_DEGREE
        return f"g{self.degree}" if is_short else call_name("g", self.m, self.n)

    @property
    def degree(self) -> int:
        return 2 * self.m + 3 * self.n

    @property
    def size(self) -> float:
        """The series converges up to the threshold, which sets the sizes beside g2's, about 1."""
        if self.degree <= _NAMED_BY_DEGREE:
            return 1.0
        return float(THRESHOLD - SYMMETRIC_POINT) ** (2 - self.degree) / 2 ** (self.m - 1)

    @property
    def tex(self) -> str:
        is_short = self.degree <= _NAMED_BY_DEGREE
        return f"g_{self.degree}" if is_short else f"g_{{{self.m},{self.n}}}"


G0, G2, G3, G4, G5 = Taylor(0, 0), Taylor(1, 0), Taylor(0, 1), Taylor(2, 0), Taylor(1, 1)
TAYLOR_COEFFICIENTS = (G0, G2, G3, G4, G5)


@dataclass(frozen=True)
class Coupling(Observable):
    """The coupling |g| of the bound state with this name. Its poles carry g**2: (4.1) and (5.2)."""

    particle: str
    is_squared = True

    @classmethod
    def named(cls, name: str) -> Self | None:
        return cls(name[2:]) if re.fullmatch(r"g_[^ ^]+", name) else None

    @property
    def name(self) -> str:
        return f"g_{self.particle}"

    @property
    def tex(self) -> str:
        can_be_typeset = self.particle.isascii() and self.particle.rstrip("*'").isalnum()
        return rf"|g_{{\mathrm{{{self.particle}}}}}|" if can_be_typeset else ""
