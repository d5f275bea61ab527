"""Run one job: `python -m dispboot.campaign.job STAGE KEY OUT REQUEST CONTEXT [RANKS]`.

The workflow's rules call this; it is no public interface.
"""

import importlib
import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

from dispboot.errors import DispbootError

# Each job imports only what it needs: most take less time than importing everything would.
_WORK = {
    "table": "build_jobs.table",
    "program": "build_jobs.program",
    "bound": "solve_jobs.solve_embedded",
    "sweep": "solve_jobs.solve_embedded",
    "sdpb_write": "sdpb_jobs.write",
    "sdpb_bound": "sdpb_jobs.collect",
    "sdpb_sweep": "sdpb_jobs.collect",
    "audit": "solve_jobs.audit",
    "resolved_config": "summary_jobs.resolved_config",
    "bounds_table": "summary_jobs.bounds_table",
    "boundary_table": "summary_jobs.boundary_table",
    "boundary_figure": "figure_jobs.boundary_figure",
    "convergence": "figure_jobs.convergence",
    "scan_figure": "figure_jobs.scan_figure",
    "analysis": "figure_jobs.analysis",
    "regge": "figure_jobs.analysis",
    "report": "report_job.report",
}


def usage_file(out: Path, stage: str, key: str) -> Path:
    return out / "logs" / stage / f"{key}.usage.json"


def run_job(stage: str, key: str, out: Path, arguments: dict[str, Any]) -> None:
    started = time.perf_counter()
    module, function = _WORK[stage].split(".")
    work = getattr(importlib.import_module(f"dispboot.campaign.{module}"), function)
    imported = time.perf_counter()
    work(out, key, **arguments)
    # Linux counts the peak in KiB, macOS in bytes.
    unit = 1 if sys.platform == "darwin" else 1024
    own = resource.getrusage(resource.RUSAGE_SELF)
    usage = {
        "stage": stage,
        "key": key,
        "seconds": time.perf_counter() - started,
        "import_seconds": imported - started,
        "cpu_seconds": own.ru_utime + own.ru_stime,
        "memory": own.ru_maxrss * unit,
    }
    from dispboot.storage import write_text

    write_text(usage_file(out, stage, key), json.dumps(usage))


def main(stage: str, key: str, out: str, request: str, context: str, ranks: str = "") -> int:
    arguments = json.loads(request) | json.loads(context) | ({"ranks": int(ranks)} if ranks else {})
    try:
        run_job(stage, key, Path(out), arguments)
    except (DispbootError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("error: out of memory; `dispboot plan` shows what the job needs", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
