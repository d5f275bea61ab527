"""A functional for one question, and its file. See "The bound" in docs/dual.md.

A question asks how large a goal can be while some sums H_i of observables are held at the values
H*_i. With a Lagrange multiplier m_i for each, let

    G = goal - sum_i m_i H_i.

The *functional* is the sum rule of G plus the null rules times their *coefficients*. If I is the
integral of its terms, then G <= I, and so

    goal <= I + sum_i m_i H*_i.

This holds for any multipliers and coefficients that give the poles of the bound states the right
sign (see `evaluation`). The search chooses them to make the right side small.

A sum that is only limited, H_i <= H*_i, enters in the same way, but its multiplier may not be
negative. A sum that the bound leaves out (`conditions`) has the multiplier 0.
"""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import numpy as np

from dispboot import storage
from dispboot.methods.dual.conditions import gain_of_waves, used_confinement
from dispboot.methods.dual.lines import Line
from dispboot.methods.dual.observables import breaks_for, needs_rule, sum_rule, with_sum_rules
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import Name, Rule, combined, null_rule
from dispboot.physics.goals import by_name
from dispboot.physics.normalisation import coupling_unit
from dispboot.physics.observables import Coupling, Observable, expanded, observable_named
from dispboot.physics.questions import Question
from dispboot.solvers.program import Status

# These fields of a functional are stored as JSON without any conversion.
_PLAIN = ("reason", "solver", "bits", "iterations", "seconds", "objective", "multipliers")
# These are the values of `least_scale`, as shares of the goal's usual size. Smaller ones resolve a
# bound near zero better, but are harder for a search to reach. They are empirical.
_LEAST_SHARE, _LEAST_IF_HELD, _LEAST_IF_NEVER_ZERO = 1e-4, 1e-3, 1e-14


@dataclass(frozen=True)
class Functional:
    """The outcome of a search: a functional, or the `status` and the `reason` why there is none.

    `objective` is the minimum of the bound on the search's last sample. It is not itself a bound,
    which only `evaluation.evaluate` gives. `point` has the observables of the sampled waves that
    reach the minimum, with couplings squared. `sample` is what `exact.kept_sample` returns. These
    three, the coefficients and the multipliers mean something only if the status is optimal.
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
        """Return the weight of each observable in G, the sum that the integral bounds."""
        weights = {own: Fraction(weight) for own, weight in self.question.maximise.items()}
        for multiplier, (held, _) in zip(self.multipliers, self.question.sums, strict=True):
            for own, weight in held.items() if multiplier else ():
                weights[own] = weights.get(own, 0) - Fraction(multiplier) * Fraction(weight)
        return expanded(weights)

    @property
    def constant(self) -> float:
        """Return what the bound has besides its integral: sum_i m_i H*_i, and the goal's waves."""
        sums = zip(self.multipliers, self.question.sums, strict=True)
        return sum(m * value for m, (_, value) in sums) + gain_of_waves(self.question)

    def rule(self, without: tuple[type, ...] = ()) -> Rule:
        """Return the whole functional as one exact combination of kernels.

        The rules of observables of the kinds `without` are left out.
        """
        weights, lines, flavours = self.weights().items(), self.lines, self.problem.theory.flavours
        ruled = {own: w for own, w in weights if needs_rule(own) and not isinstance(own, without)}
        return combined(
            *((weight, sum_rule(own, lines, flavours)) for own, weight in ruled.items()),
            *((w, null_rule(lines, name, flavours)) for name, w in self.coefficients.items()),
        )


def breaks_of(problem: DualProblem, question: Question) -> tuple[Fraction, ...]:
    """Return the breaks that a question adds to the energies."""
    ruled = with_sum_rules(question, problem.theory)
    return (*breaks_for(ruled), *used_confinement(question).ends)


def usual_size(question: Question) -> float:
    """Return the goal's order of magnitude, from its observables' sizes and 32 pi for a g**2."""
    goal = expanded(question.maximise).items()
    sizes = (abs(w) * (coupling_unit() if isinstance(o, Coupling) else o.size) for o, w in goal)
    return sum(sizes) or 1


def least_scale(question: Question) -> float:
    """Return the least size that errors are measured against.

    Errors are relative to the *scale*, which is the larger of this and the size of the bound. A
    purely relative error could not be reached for a bound of zero, such as that of min g2.
    """
    if question.sums or question.confinement.bands:
        # The terms of the held values cancel against the integral, which costs digits.
        return _LEAST_IF_HELD * usual_size(question)
    # The largest value of a positive sum of squared couplings may be tiny, but is not zero.
    goal = expanded(question.maximise).items()
    never_zero = all(isinstance(own, Coupling) and weight > 0 for own, weight in goal)
    return (_LEAST_IF_NEVER_ZERO if never_zero else _LEAST_SHARE) * usual_size(question)


def write_functional(path: Path, functional: Functional) -> None:
    """Write the HDF5 file that docs/formats.md describes. Fractions are text, and stay exact."""
    with storage.create(path, "functional") as file:
        plain = {name: getattr(functional, name) for name in (*_PLAIN, "status")}
        storage.put_json(file, "search", plain | {"point": by_name(functional.point)})
        storage.put_json(file, "problem", functional.problem.to_json())
        storage.put_json(file, "task", functional.question.to_json())
        lines = [[str(line.a), str(line.c), str(line.anchor)] for line in functional.lines]
        storage.put_json(file, "lines", lines)
        # The first component, which is one scalar's only one, is not written.
        named = functional.coefficients.items()
        coefficients = [[*(name if name.component else name[:3]), str(x)] for name, x in named]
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
            coefficients={Name(*name): Fraction(value) for *name, value in coefficients},
            sample={name: values[...] for name, values in file["sample"].items()},
        )
