"""The jobs before and after SDPB's own: one poses a job's solves, and one stores the answers."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from dispboot import storage
from dispboot.assembly.exact import exact_duals, exact_program
from dispboot.assembly.store import read_program
from dispboot.campaign.build_jobs import stored_rows
from dispboot.campaign.job import usage_file
from dispboot.campaign.layout import SdpbFolders
from dispboot.campaign.solve_jobs import orders_of, store
from dispboot.solvers.sdpb.reader import read_solution
from dispboot.solvers.sdpb.writer import write_problems


def write(out: Path, key: str, program: str, rows: dict[str, Any], **request: Any) -> None:
    tasks = {order.path.stem: order.task for order in orders_of(out, key, request) if order.task}
    exact = exact_program(stored_rows(out, **rows), read_program(out / program))
    write_problems(out / SdpbFolders.of(key).problems, exact, tasks)


def collect(out: Path, key: str, program: str, **request: Any) -> None:
    assembly, folders, seconds = read_program(out / program), SdpbFolders.of(key), 0.0
    for order in orders_of(out, key, request):
        name, solution = order.path.stem, None
        if order.task:
            posed, answered = out / folders.problems / name, out / folders.answers / name
            solution = read_solution(posed, answered, partial(exact_duals, assembly.program))
            seconds += solution.seconds
        store(assembly, order, "sdpb", solution)
    # SDPB's job has no Python to do this. Its memory is not known.
    usage = {"stage": "sdpb", "key": key, "seconds": seconds, "cpu_seconds": seconds}
    usage |= {"import_seconds": 0, "memory": 0}
    storage.write_text(usage_file(out, "sdpb", key), json.dumps(usage))
