"""SDPB exits 0 whatever it finds, so a run ends by showing its reasons for giving no bound."""

from dispboot.analysis.record import read_record
from dispboot.campaign.plan import Plan
from dispboot.campaign.solve_jobs import solution_files

_MOST_LINES = 10


def sdpb_failures(plan: Plan) -> list[str]:
    jobs = (job for job in plan.jobs.values() if job.stage in ("sdpb_bound", "sdpb_sweep"))
    lines = []
    for path in solution_files(plan.out, [job.outputs[0].as_posix() for job in jobs]):
        if path.is_file() and (solution := read_record(path).solution).reason.startswith("SDPB"):
            lines.append(f"{path} is {solution.status}: {solution.reason}")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more solves of SDPB"]
    return lines
