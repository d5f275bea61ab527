"""Where a study's files are, relative to the results folder."""

from dataclasses import dataclass
from pathlib import Path

from dispboot.analysis.sweep import round_sizes
from dispboot.config.study import Study
from dispboot.model.problem import Problem, digest
from dispboot.model.study import Case, Goal

# Gram operations a step, summed over a sweep job's solves: about two minutes. It is kept apart
# from the cost model, whose calibration must not move stored solutions.
_JOB_WORK = {"embedded": 7e10, "sdpb": 2e7}


@dataclass(frozen=True)
class SdpbFolders:
    """Beside a solution. Only `state` stays: checkpoints, and SDPB's own output."""

    problems: Path
    answers: Path
    state: Path

    @staticmethod
    def of(key: str) -> "SdpbFolders":
        return SdpbFolders(Path(f"{key}.sdpb-in"), Path(f"{key}.sdpb-out"), Path(f"{key}.sdpb"))


def program_file(problem: Problem) -> Path:
    return Path("programs", f"{digest(problem.to_json())}.h5")


def _case_folder(study: Study, case: Case, kind: str) -> Path:
    return Path(study.name, kind, case.folder if len(study.cases) > 1 else "")


def bound_file(study: Study, case: Case, goal: Goal) -> Path:
    return _case_folder(study, case, "solutions") / f"{goal.file_stem}.h5"


def audit_file(study: Study, case: Case, group: str) -> Path:
    return _case_folder(study, case, "audit") / f"{group}.json"


def sweep_rounds(study: Study, case: Case) -> list[list[tuple[Path, range]]]:
    """For each round its jobs: their folders, and which of the round's solves they do."""
    assert study.entry.boundary
    problem, rounds = case.problem, []
    waves = len(problem.spins)
    work = waves * problem.ns * (waves * (max(problem.kmax, problem.nmax) + 1)) ** 2
    for number, count in enumerate(round_sizes(study.entry.boundary.angles)):
        jobs = min(count, max(2, round(count * work / _JOB_WORK[study.entry.solver])))
        folder = _case_folder(study, case, "solutions") / "boundary"
        rounds.append([(folder / f"{number}-{j}", range(j, count, jobs)) for j in range(jobs)])
    return rounds


def sweep_files(rounds: list[list[tuple[Path, range]]]) -> list[Path]:
    """The solutions of these rounds, in the order they were asked for."""
    files = []
    for jobs in rounds:
        numbered = {index: folder / f"{index}.h5" for folder, own in jobs for index in own}
        files += [numbered[index] for index in sorted(numbered)]
    return files
