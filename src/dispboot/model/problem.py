"""One truncated bootstrap problem, as exact values. Units: the scattered particle has mass 1."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, Literal

THRESHOLD = Fraction(4)
SYMMETRIC_POINT = Fraction(4, 3)
TAYLOR_COEFFICIENTS = ("g0", "g2", "g3", "g4", "g5")


@dataclass(frozen=True)
class Particle:
    """A bound state. One with spin brings a second basis, of degree `kmax`."""

    name: str
    mass2: Fraction
    spin: int = 0
    kmax: int = 0

    @property
    def coupling(self) -> str:
        return f"g_{self.name}"


@dataclass(frozen=True)
class Split:
    """A branch point of the fractional kernel, with its power r_i and the degree above it."""

    energy: Fraction
    power: Fraction
    kmax: int


@dataclass(frozen=True)
class Problem:
    """All that determines a conic program. With `splits`, the relation is the fractional one."""

    lmax: int
    kmax: int = 0
    smax: Fraction = Fraction(0)
    ns: int = 0
    nlin: int = 0
    smin: Fraction = Fraction("4.0001")
    power: int = 3
    grid: Literal["auto", "power", "clustered"] = "power"
    ansatz: Literal["plain", "finite_scattering_lengths"] = "plain"
    subtraction: Literal["free", "tied"] = "free"
    t_window: Fraction = Fraction("3.999")
    point: tuple[Fraction, Fraction] = (SYMMETRIC_POINT, SYMMETRIC_POINT)
    particles: tuple[Particle, ...] = ()
    splits: tuple[Split, ...] = ()
    method: Literal["dispersion", "rho"] = "dispersion"
    nmax: int = 0
    bits: int | None = None
    nodes: int | None = None

    @property
    def spins(self) -> range:
        return range(0, self.lmax + 1, 2)

    @property
    def spinning(self) -> tuple[Particle, ...]:
        return tuple(particle for particle in self.particles if particle.spin)

    @property
    def order(self) -> Fraction:
        return 2 * sum((split.power for split in self.splits), Fraction(0)) or Fraction(2)

    @property
    def t_limit(self) -> Fraction:
        """The dispersion relation holds for |t| below this."""
        return min([THRESHOLD, *(particle.mass2 for particle in self.spinning)])

    @property
    def observables(self) -> tuple[str, ...]:
        taylor = TAYLOR_COEFFICIENTS if self.t_limit > SYMMETRIC_POINT else ()
        return (*taylor, *(particle.coupling for particle in self.particles))

    def without_overrides(self) -> "Problem":
        return replace(self, bits=None, nodes=None)

    def to_json(self) -> dict[str, Any]:
        return json.loads(json.dumps(asdict(self), default=str))

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Problem":
        exact: dict[str, Any] = {key: Fraction(data[key]) for key in ("smax", "smin", "t_window")}
        exact["point"] = tuple(map(Fraction, data["point"]))
        exact["particles"] = tuple(
            Particle(**{**entry, "mass2": Fraction(entry["mass2"])}) for entry in data["particles"]
        )
        exact["splits"] = tuple(
            Split(Fraction(entry["energy"]), Fraction(entry["power"]), entry["kmax"])
            for entry in data["splits"]
        )
        return Problem(**{**data, **exact})


def digest(value: Any) -> str:
    """A short name for a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
