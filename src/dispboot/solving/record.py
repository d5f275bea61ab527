"""A solve as it is stored: its problem, its outcome and, if it is optimal, its amplitude.

A solver works in the whitened unknowns y (`dispboot.assembly`). A record has the problem's own
unknowns x instead, in high precision, so it can be used without its program. "HDF5 files" in
docs/formats.md lists what its file holds.
"""

from dataclasses import asdict, dataclass, field, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from dispboot import storage
from dispboot.assembly.build import Assembly
from dispboot.methods import amplitudes_of, primal_of, stored_problem
from dispboot.methods.problem import AmplitudeProblem
from dispboot.physics.goals import by_name
from dispboot.physics.observables import Observable, observable_named
from dispboot.physics.questions import Question
from dispboot.physics.unitarity import scaled_wave
from dispboot.precision.fixed import Fixed, low_for
from dispboot.solvers.program import Duals, Solution, Status

_ADDED = ("added_energies", "added_linear")
# The unknowns keep this many limbs (`precision.fixed`) beyond the bits of their rows. The value is
# a margin of safety, which costs a little space.
_GUARD_LIMBS = 2


@dataclass(frozen=True)
class Certificate:
    """What the audit needs to confirm an optimum without its program (`audit.optimality`).

    The problem's own unknowns are so nearly dependent that wrong multipliers look right along each
    of them. So the multipliers are tested along `probe`, the x for which each whitened unknown is
    +1 or -1 at random. This class is unrelated to the certificate of an outer bound.
    """

    duals: Duals  # of the problem's own forms: on its grids, then at the added energies
    probe: Fixed
    reach: float  # the length of the solution in the whitened unknowns
    added_energies: tuple[Fraction, ...] = ()  # where refinement added full unitarity
    added_linear: tuple[Fraction, ...] = ()  # where it added linear unitarity


@dataclass(frozen=True)
class Extremum:
    """The amplitude of an optimal solve."""

    unknowns: Fixed  # in the order of the method's rows
    energies: np.ndarray  # with full unitarity, those added by refinement last
    waves: np.ndarray  # phase_space a_l as the solver saw it: [wave, energy], complex
    certificate: Certificate | None = None  # format version 1 and an inner bound have none


@dataclass(frozen=True)
class Record:
    """One solve of an estimate or an inner bound. If optimal, it has `values` and an `extremum`."""

    problem: AmplitudeProblem
    bits: int  # the precision that its program was assembled at
    label: str  # its goal, or "boundary"
    solver: str
    question: Question
    solution: Solution  # without its y and its duals
    values: dict[Observable, float] = field(default_factory=dict)  # as solved
    extremum: Extremum | None = None
    thin: bool = False  # whether its program's feasible set stayed thin (`dispboot.assembly`)
    audit: dict[str, Any] = field(default_factory=dict)  # its flags and figures, once it has run

    @property
    def optimal(self) -> bool:
        return self.solution.status == Status.OPTIMAL


def record_of(
    assembly: Assembly, label: str, solver: str, question: Question, solution: Solution
) -> Record:
    """Return the record of a solution, mapped back to the problem's own unknowns."""
    outcome = replace(solution, y=None, duals=None)
    problem = stored_problem(assembly.source)
    record = Record(problem, assembly.bits, label, solver, question, outcome)
    if solution.y is None:
        return record
    program = assembly.program
    p, r, _ = program.forms(solution.y)
    energies = [*primal_of(problem).rows(assembly.bits).grid(), *assembly.added_energies]
    extremum = Extremum(
        _unwhitened(assembly, solution.y),
        np.array(energies, dtype=float),
        scaled_wave(program.curvature, p, r),
        _certificate(assembly, solution.y, solution.duals) if solution.duals else None,
    )
    reported = (*problem.theory.observables, *map(observable_named, program.observables))
    values = {own: float(program.observables[own.name] @ solution.y) for own in reported}
    return replace(record, values=values, extremum=extremum, thin=assembly.thin)


def _certificate(assembly: Assembly, y: np.ndarray, duals: Duals) -> Certificate:
    return Certificate(
        assembly.magnification.undone(duals),
        _unwhitened(assembly, np.random.default_rng(0).choice([-1.0, 1.0], len(y))),
        float(np.linalg.norm(y)),
        assembly.added_energies,
        assembly.added_linear,
    )


def _unwhitened(assembly: Assembly, y: np.ndarray) -> Fixed:
    unknowns = assembly.whitening.unwhiten(y[:, None])[:, 0]
    return unknowns.rounded(low_for(assembly.bits) - _GUARD_LIMBS)


def write_record(path: Path, record: Record) -> None:
    outcome = asdict(record.solution)
    del outcome["y"], outcome["duals"]
    with storage.create(path, "solution") as file:
        file.attrs.update(bits=record.bits, label=record.label, solver=record.solver)
        file.attrs.update(status=str(record.solution.status), thin=record.thin)
        storage.put_json(file, "problem", record.problem.to_json())
        storage.put_json(file, "task", record.question.to_json())
        storage.put_json(file, "outcome", outcome)
        storage.put_json(file, "values", by_name(record.values))
        if extremum := record.extremum:
            _put_numbers(file, "unknowns", extremum.unknowns)
            storage.put_array(file, "energies", extremum.energies)
            storage.put_array(file, "waves", extremum.waves)
            named = amplitudes_of(record.problem).named_unknowns(extremum.unknowns.to_floats())
            for name, values in named.items():
                storage.put_array(file, f"rounded/{name}", values)
            if extremum.certificate:
                _put_certificate(file.create_group("certificate"), extremum.certificate)
        if record.audit:
            storage.put_json(file, "audit", record.audit)


def keep_audit(path: Path, report: dict[str, Any]) -> None:
    """Put the audit's report into the solution's own file, so that no copy loses its flags."""
    with storage.amended(path) as file:
        file.pop("audit", None)
        storage.put_json(file, "audit", report)


def read_record(path: Path) -> Record:
    with storage.opened(path, "solution") as file:
        values, outcome = storage.get_json(file, "values"), storage.get_json(file, "outcome")
        outcome.update(status=Status(outcome["status"]), multipliers=tuple(outcome["multipliers"]))
        extremum = None
        if "unknowns" in file:
            certificate = _get_certificate(file["certificate"]) if "certificate" in file else None
            unknowns = _get_numbers(file, "unknowns")
            extremum = Extremum(unknowns, file["energies"][...], file["waves"][...], certificate)
        return Record(
            stored_problem(storage.get_json(file, "problem")),
            int(file.attrs["bits"]),
            str(file.attrs["label"]),
            str(file.attrs["solver"]),
            Question.from_json(storage.get_json(file, "task")),
            Solution(**outcome),
            {observable_named(name): value for name, value in values.items()},
            extremum,
            bool(file.attrs.get("thin")),
            storage.get_json(file, "audit") if "audit" in file else {},
        )


def _put_certificate(group: h5py.Group, certificate: Certificate) -> None:
    for name, values in asdict(certificate.duals).items():
        storage.put_array(group, name, values)
    _put_numbers(group, "probe", certificate.probe)
    group.attrs["reach"] = certificate.reach
    for name in _ADDED:
        storage.put_json(group, name, list(map(str, getattr(certificate, name))))


def _get_certificate(group: h5py.Group) -> Certificate:
    duals = Duals(*(group[part.name][...] for part in fields(Duals)))
    added = (tuple(map(Fraction, storage.get_json(group, name))) for name in _ADDED)
    return Certificate(duals, _get_numbers(group, "probe"), float(group.attrs["reach"]), *added)


def _put_numbers(group: h5py.Group, name: str, values: Fixed) -> None:
    storage.put_array(group, name, values.to_words())
    group[name].attrs["low"] = values.low


def _get_numbers(group: h5py.Group, name: str) -> Fixed:
    return Fixed.from_words(group[name][...], int(group[name].attrs["low"]))
