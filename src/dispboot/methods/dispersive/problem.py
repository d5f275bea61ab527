"""The settings of the paper's method. docs/config.md describes each under its name."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, Self

from dispboot.methods.problem import PrimalProblem, as_json
from dispboot.physics.dispersion import Fractional, Relation, Split, TwiceSubtracted


@dataclass(frozen=True, kw_only=True)
class DispersiveProblem(PrimalProblem):
    method = "dispersion"
    sizes = ("lmax", "kmax", "smax", "ns", "nlin")

    kmax: int
    smax: Fraction
    ns: int
    nlin: int
    relation: Relation = TwiceSubtracted()
    smin: Fraction = Fraction("4.0001")
    power: int = 3
    grid: Literal["auto", "power", "clustered"] = "power"
    ansatz: Literal["plain", "finite_scattering_lengths"] = "plain"
    t_window: Fraction = Fraction("3.999")
    collocate_to: Fraction | None = None  # It lies below smax. Above it, Re a_l is projected.
    pole_degrees: tuple[int, ...] = ()  # the kmax of each spinning state's own basis, (5.7)

    @property
    def collocation_end(self) -> Fraction:
        """Return the highest energy at which Re a_l comes from the paper's collocation."""
        return self.smax if self.collocate_to is None else self.collocate_to

    def to_json(self) -> dict[str, Any]:
        data, relation, degrees = super().to_json(), self.relation, iter(self.pole_degrees)
        for particle in data["particles"]:
            particle["kmax"] = next(degrees) if particle["spin"] else 0
        if isinstance(relation, TwiceSubtracted):
            point = [*map(str, relation.point)]
            return data | {"subtraction": relation.subtraction, "point": point}
        data["splits"] = [as_json(vars(split)) for split in relation.splits]
        return data | ({"forward_rows": True} if relation.forward_rows else {})

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        data, (s0, t0) = dict(data), map(Fraction, data["point"])
        relation: Relation = TwiceSubtracted(data["subtraction"], (s0, t0))
        splits = [
            Split(Fraction(s["energy"]), Fraction(s["power"]), s["kmax"]) for s in data["splits"]
        ]
        if splits:
            relation = Fractional(tuple(splits), data.pop("forward_rows", False))
        degrees = tuple(b["kmax"] for b in data["particles"] if b["spin"])
        return replace(super().from_json(data), relation=relation, pole_degrees=degrees)
