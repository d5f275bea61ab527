"""One problem of a study, and what tells it from the others."""

from dataclasses import dataclass
from typing import Any

from dispboot.methods import method_of
from dispboot.methods.problem import Problem

TRUNCATION_COLUMNS = ("lmax", "kmax", "smax", "ns", "nlin")


@dataclass(frozen=True)
class Case:
    problem: Problem
    name: str = ""  # of its truncation

    @property
    def truncation(self) -> dict[str, Any]:
        own = self.problem.sizes
        sizes = {k: getattr(self.problem, k) for k in (*TRUNCATION_COLUMNS, *own) if k in own}
        return {key: float(n) if n % 1 else int(n) for key, n in sizes.items()}

    @property
    def setting(self) -> dict[str, Any]:
        """What tells cases apart besides their truncation."""
        masses = {f"mass2_{b.name}": float(b.mass2) for b in self.problem.theory.particles}
        return method_of(self.problem).setting | masses

    @property
    def choices(self) -> dict[str, Any]:
        """The columns that its method may have chosen itself. They tell no cases apart."""
        return method_of(self.problem).choices


def case_labels(cases: list[Case]) -> list[str]:
    """For each case, the values in which it differs from the others."""
    rows = [case.setting | case.truncation for case in cases]
    varying = [key for key in rows[0] if any(row.get(key) != rows[0][key] for row in rows)]
    return [
        ", ".join(
            row[key] if isinstance(row[key], str) else f"{key} {row[key]:g}" for key in varying
        )
        for row in rows
    ]
