"""A functional for one task, and its file."""

import math
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from pathlib import Path

import numpy as np

from dispboot import storage
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.rules import Name, Rule, combined, null_rule, taylor_rule
from dispboot.physics.combinations import expanded, is_coupling
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.problem import Problem
from dispboot.solvers.program import Status, Task

_PLAIN = ("reason", "solver", "bits", "iterations", "seconds", "objective", "point", "multipliers")


@dataclass(frozen=True)
class Functional:
    """The rules of the task's goal, less `multipliers` times those held, plus null rules.

    `objective` is its value on the search's sample, and no bound. `point` has the observables
    where the sample's optimum lies. Only an optimal functional has these and coefficients.
    """

    problem: Problem
    task: Task
    status: Status
    reason: str = ""
    solver: str = "embedded"
    bits: int = 0
    iterations: int = 0
    seconds: float = 0.0
    objective: float = math.nan
    point: dict[str, float] = field(default_factory=dict)
    lines: tuple[Line, ...] = ()
    coefficients: dict[Name, Fraction] = field(default_factory=dict)
    multipliers: list[float] = field(default_factory=list)
    sample: dict[str, np.ndarray] = field(default_factory=dict)

    def weights(self) -> dict[str, Fraction]:
        """Of the observables, in the sum that the integral bounds."""
        weights = {name: Fraction(weight) for name, weight in self.task.maximise.items()}
        for multiplier, (held, _) in zip(self.multipliers, self.task.hold, strict=True):
            for name, weight in held.items():
                weights[name] = weights.get(name, 0) - Fraction(multiplier) * Fraction(weight)
        return expanded(weights)

    def rule(self) -> Rule:
        taylor = {name: w for name, w in self.weights().items() if not is_coupling(name)}
        return combined(
            *((weight, taylor_rule(self.lines, name)) for name, weight in taylor.items()),
            *((weight, null_rule(self.lines, name)) for name, weight in self.coefficients.items()),
        )


def observables_of(task: Task) -> list[str]:
    asked = [task.maximise, *(held for held, _ in task.hold)]
    return sorted({name for weights in asked for name in expanded(weights)})


def taylor_of(task: Task) -> tuple[str, ...]:
    return tuple(name for name in observables_of(task) if not is_coupling(name))


def usual_size(task: Task) -> float:
    goal = expanded(task.maximise).items()
    return sum(abs(w) * (coupling_unit() if is_coupling(o) else 1) for o, w in goal) or 1


def least_scale(task: Task) -> float:
    """Errors are relative to the limit, or to this if it is larger, since a limit may be zero."""
    if task.hold:
        return 1e-3 * usual_size(task)  # their terms cancel against the integral
    never_zero = all(is_coupling(o) and w > 0 for o, w in expanded(task.maximise).items())
    return (1e-14 if never_zero else 1e-4) * usual_size(task)


def write_functional(path: Path, functional: Functional) -> None:
    with storage.create(path, "functional") as file:
        plain = {name: getattr(functional, name) for name in (*_PLAIN, "status")}
        storage.put_json(file, "search", plain)
        storage.put_json(file, "problem", functional.problem.to_json())
        storage.put_json(file, "task", asdict(functional.task))
        lines = [[str(line.a), str(line.c), str(line.anchor)] for line in functional.lines]
        storage.put_json(file, "lines", lines)
        coefficients = [[*name, str(value)] for name, value in functional.coefficients.items()]
        storage.put_json(file, "coefficients", coefficients)
        sample = file.create_group("sample")
        for name, values in functional.sample.items():
            storage.put_array(sample, name, values)


def read_functional(path: Path) -> Functional:
    with storage.opened(path, "functional") as file:
        search, task, lines, coefficients = (
            storage.get_json(file, name) for name in ("search", "task", "lines", "coefficients")
        )
        return Functional(
            Problem.from_json(storage.get_json(file, "problem")),
            Task(task["maximise"], [(held, value) for held, value in task["hold"]]),
            Status(search["status"]),
            **{name: search[name] for name in _PLAIN},
            lines=tuple(Line(*map(Fraction, line)) for line in lines),
            coefficients={(kind, i, j): Fraction(value) for kind, i, j, value in coefficients},
            sample={name: values[...] for name, values in file["sample"].items()},
        )
