"""A case is one problem under one set of conditions, with the columns that tell it from others."""

from dataclasses import dataclass, field
from typing import Any

from dispboot.methods import method_of
from dispboot.methods.problem import Problem
from dispboot.physics.questions import Conditions

# bounds.csv and boundary.csv have these sizes as columns, in this order, whatever the method.
TRUNCATION_COLUMNS = ("lmax", "kmax", "smax", "ns", "nlin")
# A column that starts with one of these changes the question itself, and so its true answer.
PHYSICAL_SETTINGS = ("flavours", "mass2_", "fix_", "min_", "max_", "cutoff_")
# These stand between a quantity and its value, by the first word of their column.
RELATIONS = {"fix": "=", "min": ">=", "max": "<="}


@dataclass(frozen=True)
class Case:
    problem: Problem
    name: str = ""  # the name of its truncation, if the user gave one
    conditions: Conditions = field(default_factory=Conditions)
    scanned: tuple[tuple[str, float], ...] = ()  # the columns of any further lists, with its values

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
        return method_of(self.problem).setting | masses | dict(self.scanned)

    @property
    def choices(self) -> dict[str, Any]:
        """Return the columns that may follow from the others, and so tell no cases apart."""
        return method_of(self.problem).choices


def case_labels(cases: list[Case]) -> list[str]:
    """Return a label for each case, such as "lmax 16, kmax 20", of the columns that vary."""
    rows = [case.setting | case.truncation for case in cases]
    varying = [key for key in rows[0] if any(row.get(key) != rows[0][key] for row in rows)]
    return [", ".join(setting_text(key, row[key]) for key in varying) for row in rows]


def setting_text(column: str, value: float | str) -> str:
    """Return one column of a case in words, such as "lmax 16" or "g3 >= 0"."""
    if isinstance(value, str):
        return value
    key, _, quantity = column.partition("_")
    return (
        f"{quantity} {RELATIONS[key]} {value:.12g}" if key in RELATIONS else f"{column} {value:g}"
    )
