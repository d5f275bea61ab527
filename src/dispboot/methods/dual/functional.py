"""A functional for one task, and its file."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import numpy as np

from dispboot import storage
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.observables import sum_rule
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import Name, Rule, combined, null_rule
from dispboot.physics.goals import Question, by_name
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.observables import Coupling, Observable, expanded, observable_named
from dispboot.solvers.program import Status

_PLAIN = ("reason", "solver", "bits", "iterations", "seconds", "objective", "multipliers")


@dataclass(frozen=True)
class Functional:
    """The rules of the task's goal, less `multipliers` times those held, plus null rules.

    `objective` is its value on the search's sample, and no bound. `point` has the observables
    where the sample's optimum lies. Only an optimal functional has these and coefficients.
    """

    problem: DualProblem
    question: Question
    status: Status
    reason: str = ""
    solver: str = "embedded"
    bits: int = 0
    iterations: int = 0
    seconds: float = 0.0
    objective: float = math.nan
    point: dict[Observable, float] = field(default_factory=dict)
    lines: tuple[Line, ...] = ()
    coefficients: dict[Name, Fraction] = field(default_factory=dict)
    multipliers: list[float] = field(default_factory=list)
    sample: dict[str, np.ndarray] = field(default_factory=dict)

    def weights(self) -> dict[Observable, Fraction]:
        """Return the weight of each observable in the sum that the integral bounds."""
        weights = {own: Fraction(weight) for own, weight in self.question.maximise.items()}
        for multiplier, (held, _) in zip(self.multipliers, self.question.hold, strict=True):
            for own, weight in held.items():
                weights[own] = weights.get(own, 0) - Fraction(multiplier) * Fraction(weight)
        return expanded(weights)

    def rule(self) -> Rule:
        ruled = {own: w for own, w in self.weights().items() if not isinstance(own, Coupling)}
        return combined(
            *((weight, sum_rule(own, self.lines)) for own, weight in ruled.items()),
            *((weight, null_rule(self.lines, name)) for name, weight in self.coefficients.items()),
        )


def usual_size(question: Question) -> float:
    goal = expanded(question.maximise).items()
    return sum(abs(w) * (coupling_unit() if isinstance(o, Coupling) else 1) for o, w in goal) or 1


def least_scale(question: Question) -> float:
    """Errors are relative to the limit, or to this if it is larger, since a limit may be zero."""
    if question.hold:
        return 1e-3 * usual_size(question)  # their terms cancel against the integral
    never_zero = all(
        isinstance(o, Coupling) and w > 0 for o, w in expanded(question.maximise).items()
    )
    return (1e-14 if never_zero else 1e-4) * usual_size(question)


def write_functional(path: Path, functional: Functional) -> None:
    with storage.create(path, "functional") as file:
        plain = {name: getattr(functional, name) for name in (*_PLAIN, "status")}
        storage.put_json(file, "search", plain | {"point": by_name(functional.point)})
        storage.put_json(file, "problem", functional.problem.to_json())
        storage.put_json(file, "task", functional.question.to_json())
        lines = [[str(line.a), str(line.c), str(line.anchor)] for line in functional.lines]
        storage.put_json(file, "lines", lines)
        coefficients = [[*name, str(value)] for name, value in functional.coefficients.items()]
        storage.put_json(file, "coefficients", coefficients)
        sample = file.create_group("sample")
        for name, values in functional.sample.items():
            storage.put_array(sample, name, values)


def read_functional(path: Path) -> Functional:
    with storage.opened(path, "functional") as file:
        search, question, lines, coefficients = (
            storage.get_json(file, name) for name in ("search", "task", "lines", "coefficients")
        )
        return Functional(
            DualProblem.from_json(storage.get_json(file, "problem")),
            Question.from_json(question),
            Status(search["status"]),
            **{name: search[name] for name in _PLAIN},
            point={observable_named(name): value for name, value in search["point"].items()},
            lines=tuple(Line(*map(Fraction, line)) for line in lines),
            coefficients={(kind, i, j): Fraction(value) for kind, i, j, value in coefficients},
            sample={name: values[...] for name, values in file["sample"].items()},
        )
