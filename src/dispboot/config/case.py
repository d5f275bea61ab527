"""One problem of a study, and what tells it from the others."""

from dataclasses import dataclass
from typing import Any

from dispboot.methods import method_of
from dispboot.physics.problem import Problem
from dispboot.storage import digest

TRUNCATION_COLUMNS = ("lmax", "kmax", "smax", "ns", "nlin")


@dataclass(frozen=True)
class Case:
    problem: Problem
    name: str = ""  # of its truncation

    @property
    def folder(self) -> str:
        return f"{method_of(self.problem).size_label}-{digest(self.problem.to_json())[:8]}"

    @property
    def truncation(self) -> dict[str, Any]:
        own = method_of(self.problem).sizes
        sizes = {key: getattr(self.problem, key) for key in (*TRUNCATION_COLUMNS, *own)}
        return {key: float(n) if n % 1 else int(n) for key, n in sizes.items() if key in own}

    @property
    def setting(self) -> dict[str, Any]:
        """What tells cases apart besides their truncation."""
        masses = {f"mass2_{b.name}": float(b.mass2) for b in self.problem.particles}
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
