"""A solve as it is stored: its problem, its outcome and, if it is optimal, its amplitude."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

from dispboot import storage
from dispboot.assembly.build import Assembly
from dispboot.model import grids
from dispboot.model.ansatz import Ansatz
from dispboot.model.problem import Problem
from dispboot.precision.fixed import Fixed, low_for
from dispboot.solvers.program import Solution, Status, Task


@dataclass(frozen=True)
class Extremum:
    """The amplitude of an optimal solve."""

    unknowns: Fixed  # in the order of the method's rows
    energies: np.ndarray  # with full unitarity, those added by refinement last
    waves: np.ndarray  # S a_l as the solver saw it: [wave, energy], complex


@dataclass(frozen=True)
class Record:
    problem: Problem
    bits: int
    label: str
    solver: str
    task: Task
    solution: Solution
    values: dict[str, float] = field(default_factory=dict)  # observables; couplings squared
    extremum: Extremum | None = None

    @property
    def optimal(self) -> bool:
        return self.solution.status == Status.OPTIMAL


def record_of(
    assembly: Assembly, label: str, solver: str, task: Task, solution: Solution
) -> Record:
    """Map a solution back to the problem's own unknowns."""
    record = Record(assembly.problem, assembly.bits, label, solver, task, replace(solution, y=None))
    if solution.y is None:
        return record
    program = assembly.program
    p, r, _ = program.forms(solution.y)
    unknowns = assembly.whitening.unwhiten(solution.y[:, None])[:, 0]
    extremum = Extremum(
        unknowns.rounded(low_for(assembly.bits) - 2),
        np.array([*grids.energies(assembly.problem), *assembly.added_energies], dtype=float),
        r * np.sqrt(program.curvature) + 1j * p * program.curvature,
    )
    values = {name: float(row @ solution.y) for name, row in program.observables.items()}
    return replace(record, values=values, extremum=extremum)


def write_record(path: Path, record: Record) -> None:
    outcome = {key: value for key, value in asdict(record.solution).items() if key != "y"}
    with storage.create(path, "solution") as file:
        file.attrs.update(bits=record.bits, label=record.label, solver=record.solver)
        file.attrs["status"] = str(record.solution.status)
        storage.put_json(file, "problem", record.problem.to_json())
        storage.put_json(file, "task", asdict(record.task))
        storage.put_json(file, "outcome", outcome)
        storage.put_json(file, "values", record.values)
        if extremum := record.extremum:
            storage.put_array(file, "unknowns", extremum.unknowns.to_words())
            file["unknowns"].attrs["low"] = extremum.unknowns.low
            storage.put_array(file, "energies", extremum.energies)
            storage.put_array(file, "waves", extremum.waves)
            for name, values in named_unknowns(record.problem, extremum.unknowns).items():
                storage.put_array(file, f"rounded/{name}", values)


def read_record(path: Path) -> Record:
    with storage.opened(path, "solution") as file:
        task, outcome = storage.get_json(file, "task"), storage.get_json(file, "outcome")
        outcome.update(status=Status(outcome["status"]), multipliers=tuple(outcome["multipliers"]))
        extremum = None
        if "unknowns" in file:
            unknowns = Fixed.from_words(file["unknowns"][...], int(file["unknowns"].attrs["low"]))
            extremum = Extremum(unknowns, file["energies"][...], file["waves"][...])
        return Record(
            Problem.from_json(storage.get_json(file, "problem")),
            int(file.attrs["bits"]),
            str(file.attrs["label"]),
            str(file.attrs["solver"]),
            Task(task["maximise"], [(weights, value) for weights, value in task["hold"]]),
            Solution(**outcome),
            storage.get_json(file, "values"),
            extremum,
        )


def named_unknowns(problem: Problem, unknowns: Fixed) -> dict[str, np.ndarray]:
    """The unknowns in doubles, for reading: each family's c_lk, M(s0, t0) and the db_j."""
    values = unknowns.to_floats()
    if problem.method != "dispersion":
        return {"coefficients": values}
    ansatz = Ansatz(problem)
    named: dict[str, np.ndarray] = {
        f"c {family.name}": values[columns].reshape(len(family.spins), family.kmax + 1)
        for family, columns in zip(ansatz.families, ansatz.family_columns, strict=True)
    }
    if not problem.splits:
        constants = values[ansatz.constant_columns]
        named["M0"], named["db"] = constants[:1], np.zeros(len(problem.spins))
        named["db"][ansatz.free_nodes] = constants[1:]
    return named
