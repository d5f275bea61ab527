"""The settings of a search for an inner bound."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from dispboot.methods.inner.peaks import Peak, peaks_of
from dispboot.methods.problem import AmplitudeProblem, Side
from dispboot.physics.bands import Confinement
from dispboot.physics.theory import Theory

# Every spin is unitary, but a solution's file and its `Amplitude` have the waves up to this one.
_STORED_LMAX = 60


@dataclass(frozen=True, kw_only=True)
class InnerProblem(AmplitudeProblem):
    """A theory, with the one size of the ansatz (`ansatz`)."""

    method = "inner"
    side = Side.INNER
    sizes = ("nmax",)
    default_sizes: ClassVar[dict[str, int]] = {"nmax": 20}
    serves_flavours = True

    nmax: int  # the highest degree n + m of a term
    peaks: tuple[Peak, ...] = ()  # the measured resonances that its functions resolve

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        peaks = tuple(Peak(*own) for own in data.get("peaks", ()))
        return super().from_json(data | {"peaks": peaks})

    def fitted_to(self, confinement: Confinement) -> Self:
        return replace(self, peaks=peaks_of(confinement.bands))

    @staticmethod
    def obstacle(theory: Theory) -> str:
        """Return why a theory has no inner bounds, or an empty string if it has them."""
        if theory.spinning:
            return f"{theory.spinning[0].name} has spin, and the ansatz holds only scalar poles"
        if light := theory.light:
            return f"{light[0].name} has a mass below 1, and no unitary amplitude has such a pole"
        return ""

    @property
    def highest_spin(self) -> int:
        return _STORED_LMAX
