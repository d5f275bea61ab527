"""One truncated bootstrap problem, as exact values."""

from dataclasses import dataclass, fields, is_dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from dispboot.errors import StorageError

THRESHOLD = Fraction(4)
SYMMETRIC_POINT = Fraction(4, 3)
TAYLOR_COEFFICIENTS = ("g0", "g2", "g3", "g4", "g5")
# The fields of release 0.1. Never add to these: give a new field a default that changes no number.
_FIRST_FIELDS = (
    *("lmax", "kmax", "smax", "ns", "nlin", "smin", "power", "grid", "ansatz", "subtraction"),
    *("t_window", "point", "particles", "splits", "method", "nmax", "bits", "nodes"),
    *("name", "mass2", "spin", "energy"),
)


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
    method: str = "dispersion"
    nmax: int = 0
    bits: int | None = None
    nodes: int | None = None
    nt: int = 0
    collocate_to: Fraction | None = None  # below smax; above it, Re a_l is projected
    forward_rows: bool = False  # whether Im M is kept positive near t = 0, above smax

    @property
    def spins(self) -> range:
        return range(0, self.lmax + 1, 2)

    @property
    def spinning(self) -> tuple[Particle, ...]:
        return tuple(particle for particle in self.particles if particle.spin)

    @property
    def forbidden(self) -> tuple[Particle, ...]:
        """The states of spin 4 or more that have no lighter one of spin 2. They cannot couple.

        Below the lightest spinning pole in t, the coefficients c_n of s**n in M are moments of a
        positive function for n >= 2, so that c_J**2 <= c_(J-2) c_(J+2). If that pole's highest
        spin were J >= 4, the left side would have a double pole and the right side a single one.
        """
        lightest = min((b.mass2 for b in self.particles if b.spin == 2), default=THRESHOLD)
        return tuple(b for b in self.particles if b.spin > 2 and b.mass2 <= lightest)

    @property
    def collocation_end(self) -> Fraction:
        """The highest energy at which Re a_l comes from the paper's collocation."""
        return self.smax if self.collocate_to is None else self.collocate_to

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
        return _as_json(self)

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Problem":
        if unknown := data.keys() - {field.name for field in fields(Problem)}:
            raise StorageError(
                f"a later dispboot stored the setting {min(unknown)}: upgrade dispboot"
            )
        numbers = data.keys() & {"smax", "smin", "t_window", "collocate_to"}
        exact: dict[str, Any] = {key: Fraction(data[key]) for key in numbers}
        exact["point"] = tuple(map(Fraction, data["point"]))
        exact["particles"] = tuple(
            Particle(**{**entry, "mass2": Fraction(entry["mass2"])}) for entry in data["particles"]
        )
        exact["splits"] = tuple(
            Split(Fraction(entry["energy"]), Fraction(entry["power"]), entry["kmax"])
            for entry in data["splits"]
        )
        return Problem(**{**data, **exact})


def _as_json(value: Any) -> Any:
    """A later field is left out at its default, so that stored files keep their names."""
    if is_dataclass(value):
        given = ((field, getattr(value, field.name)) for field in fields(value))
        return {f.name: _as_json(v) for f, v in given if f.name in _FIRST_FIELDS or v != f.default}
    if isinstance(value, tuple):
        return list(map(_as_json, value))
    return str(value) if isinstance(value, Fraction) else value
