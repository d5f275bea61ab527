"""A case is one problem of a study, with the table columns that tell it from the other cases."""

from dataclasses import dataclass
from typing import Any

from dispboot.methods import method_of
from dispboot.methods.problem import Problem

# bounds.csv and boundary.csv have these sizes as columns, in this order, whatever the method.
TRUNCATION_COLUMNS = ("lmax", "kmax", "smax", "ns", "nlin")


@dataclass(frozen=True)
class Case:
    problem: Problem
    name: str = ""  # the name of its truncation, if the user gave one

    @property
    def truncation(self) -> dict[str, Any]:
        """Return the sizes of the problem, in the order of the tables' columns."""
        own = self.problem.sizes
        sizes = {k: getattr(self.problem, k) for k in (*TRUNCATION_COLUMNS, *own) if k in own}
        return {key: float(n) if n % 1 else int(n) for key, n in sizes.items()}

    @property
    def setting(self) -> dict[str, Any]:
        """Return the columns besides the sizes that tell cases apart, such as the masses."""
        masses = {f"mass2_{b.name}": float(b.mass2) for b in self.problem.theory.particles}
        return method_of(self.problem).setting | masses

    @property
    def choices(self) -> dict[str, Any]:
        """Return the columns that may follow from the others, and so tell no cases apart."""
        return method_of(self.problem).choices


def case_labels(cases: list[Case]) -> list[str]:
    """Return a label for each case, such as "lmax 16, kmax 20", of the columns that vary."""
    rows = [case.setting | case.truncation for case in cases]
    varying = [key for key in rows[0] if any(row.get(key) != rows[0][key] for row in rows)]
    return [
        ", ".join(
            row[key] if isinstance(row[key], str) else f"{key} {row[key]:g}" for key in varying
        )
        for row in rows
    ]
