"""A problem is a theory with the settings of one method. Each method has its own subclass."""

from dataclasses import dataclass, fields, replace
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self

from dispboot.errors import StorageError
from dispboot.physics.bands import Confinement
from dispboot.physics.theory import Particle, Theory, Wave

# A stored file is named by a hash of its problem's JSON. Release 0.1 wrote all of these keys for
# every method, so they are still written. Any later setting is left out at its default.
_FIRST_KEYS: dict[str, Any] = {
    **dict.fromkeys(("lmax", "kmax", "ns", "nlin", "nmax"), 0),
    **{"smax": "0", "smin": "40001/10000", "power": 3, "grid": "power", "ansatz": "plain"},
    **{"subtraction": "free", "t_window": "3999/1000", "point": ["4/3", "4/3"], "splits": []},
    **dict.fromkeys(("method", "particles", "bits", "nodes")),
}


class Side(Enum):
    """What a method's value says of the true bound."""

    ESTIMATE = "estimate"  # A truncated amplitude reaches it, and it may lie on either side.
    OUTER = "outer bound"  # No amplitude passes it.
    INNER = "inner bound"  # An amplitude with exact crossing and unitarity reaches it.


@dataclass(frozen=True, kw_only=True)
class Problem:
    """All that determines a method's constraints, as exact values, but no goal or held value."""

    method: ClassVar[str]  # the config's word for it
    side: ClassVar[Side]
    sizes: ClassVar[tuple[str, ...]]  # the settings that a config gives under `truncation`
    default_sizes: ClassVar[dict[str, int]] = {}
    serves_flavours: ClassVar[bool] = False

    theory: Theory = Theory()
    bits: int | None = None  # the working precision, if the user has set it

    def without_overrides(self) -> Self:
        return replace(self, bits=None)

    def fitted_to(self, confinement: Confinement) -> Self:
        """Return it with any settings that follow from a study's measured phase shifts."""
        return self

    def to_json(self) -> dict[str, Any]:
        """Return the form in which it is stored."""
        own = (f for f in fields(self) if f.name not in ("theory", "relation", "pole_degrees"))
        kept = [f.name for f in own if f.name in _FIRST_KEYS or getattr(self, f.name) != f.default]
        particles = [as_json(vars(b)) | {"kmax": 0} for b in self.theory.particles]
        settings = as_json({name: getattr(self, name) for name in kept})
        settings |= {"flavours": self.theory.flavours} if self.theory.has_flavours else {}
        return _FIRST_KEYS | settings | {"method": self.method, "particles": particles}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        types = {field.name: field.type for field in fields(cls)}
        if unknown := data.keys() - types.keys() - _FIRST_KEYS.keys() - {"flavours"}:
            raise StorageError(
                f"a later dispboot stored the setting {min(unknown)}: upgrade dispboot"
            )
        exact = {name for name in types if types[name] in (Fraction, Fraction | None)}
        settings = {k: Fraction(v) if k in exact else v for k, v in data.items() if k in types}
        particles = (
            Particle(b["name"], Fraction(b["mass2"]), b["spin"]) for b in data["particles"]
        )
        theory = Theory(tuple(particles), data.get("flavours", 1))
        return cls(theory=theory, **settings)  # type: ignore[arg-type]


@dataclass(frozen=True, kw_only=True)
class AmplitudeProblem(Problem):
    """The problem of a method with an ansatz, whose solutions are amplitudes."""

    @property
    def highest_spin(self) -> int:
        """Return the spin up to which a solution has its partial waves."""
        raise NotImplementedError

    @cached_property
    def waves(self) -> list[Wave]:
        return self.theory.waves(self.highest_spin)

    @cached_property
    def spins(self) -> list[int]:
        """Return the spin of each wave."""
        return [wave.spin for wave in self.waves]


@dataclass(frozen=True, kw_only=True)
class PrimalProblem(AmplitudeProblem):
    """The problem of an estimate, whose waves are unitary up to the spin lmax."""

    side = Side.ESTIMATE

    lmax: int
    nodes: int | None = None  # the number of quadrature nodes, if the user has set it

    @property
    def highest_spin(self) -> int:
        return self.lmax

    def without_overrides(self) -> Self:
        return replace(self, bits=None, nodes=None)


def as_json(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the settings with each fraction as text, which keeps it exact."""
    return {key: str(v) if isinstance(v, Fraction) else v for key, v in settings.items()}
