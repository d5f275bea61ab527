"""What a study asks of its problems."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

from dispboot.model.problem import Problem, digest

TRUNCATION_COLUMNS = ("lmax", "kmax", "smax", "ns", "nlin")


def is_coupling(observable: str) -> bool:
    return observable.startswith("g_")


def as_solved(observable: str, value: float) -> float:
    """Couplings enter a program squared, where their region is convex."""
    return value * value if is_coupling(observable) else value


def as_shown(observable: str, value: float) -> float:
    return math.sqrt(max(value, 0.0)) if is_coupling(observable) else value


def hold_of(held: dict[str, float]) -> list[tuple[dict[str, float], float]]:
    """Fixed observables as a task's equalities."""
    return [({name: 1.0}, value) for name, value in held.items()]


@dataclass(frozen=True)
class Goal:
    sense: Literal["max", "min"]
    observable: str

    def __str__(self) -> str:
        return f"{self.sense} {self.observable}"

    @property
    def sign(self) -> int:
        return 1 if self.sense == "max" else -1

    @property
    def file_stem(self) -> str:
        return re.sub(
            r"[^\w]", lambda mark: f"-{ord(mark[0]):x}", f"{self.sense}_{self.observable}"
        )


@dataclass(frozen=True)
class Case:
    """One problem of a study, with the name of its truncation if it has one."""

    problem: Problem
    name: str = ""

    @property
    def folder(self) -> str:
        p = self.problem
        size = f"n{p.nmax}" if p.method == "rho" else f"k{p.kmax}-s{float(p.smax):g}"
        return f"l{p.lmax}-{size}-{digest(p.to_json())[:8]}"

    @property
    def truncation(self) -> dict[str, Any]:
        p = self.problem
        if p.method == "rho":
            return {"lmax": p.lmax, "ns": p.ns, "nmax": p.nmax}
        smax = int(p.smax) if p.smax.denominator == 1 else float(p.smax)
        return dict(zip(TRUNCATION_COLUMNS, (p.lmax, p.kmax, smax, p.ns, p.nlin), strict=True))

    @property
    def setting(self) -> dict[str, Any]:
        """What tells cases apart besides their truncation."""
        p = self.problem
        setting: dict[str, Any] = {}
        if p.splits:
            setting["order"] = float(p.order)
        elif p.method == "dispersion":
            setting["subtraction"] = p.subtraction
        return setting | {f"mass2_{b.name}": float(b.mass2) for b in p.particles}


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
