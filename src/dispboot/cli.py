"""The `dispboot` command."""

import argparse
import shlex
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from dispboot.errors import DispbootError
from dispboot.units import aligned
from dispboot.version import __version__

if TYPE_CHECKING:
    from dispboot.campaign.plan import Plan

_SUMMARY_COLUMNS = ["goal", "name", "case", "value", "status", "audit", "verdict", "reason"]
_SUMMARY_ROWS = 24


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, further = parser.parse_known_args(arguments)
    if further and options.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(further)}")
    try:
        if options.command == "init":
            return _init(options.study, options.file)
        if options.command == "plan":
            return _plan(options.config, options.out)
        return _run(options.config, options.out, [word for word in further if word != "--"])
    except DispbootError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        print(f"error: {error.filename or 'writing'}: {error.strerror}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dispboot", description="The primal S-matrix bootstrap with dispersion relations."
    )
    parser.add_argument("--version", action="version", version=f"dispboot {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, text in (
        ("run", "run the studies of a config; further arguments go to Snakemake"),
        ("plan", "show each stage's jobs, time, memory and disk, and run nothing"),
    ):
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.add_argument("config", type=Path, help="a YAML file of studies")
        command.add_argument(
            "--out",
            type=Path,
            default=Path("results"),
            help="the results folder (default: results)",
        )
    text = "write a commented starter config, or one of the paper's studies"
    init = commands.add_parser("init", help=text, description=text)
    init.add_argument("study", nargs="?", default="starter", help="`list` shows the choices")
    init.add_argument("file", nargs="?", type=Path, help="where to write it (default: STUDY.yaml)")
    return parser


def _init(study: str, file: Path | None) -> int:
    from dispboot.campaign.workflow import bundle
    from dispboot.config.types import suggestion

    configs = {path.stem: path for path in sorted((bundle() / "config").rglob("*.yaml"))}
    if study.endswith((".yaml", ".yml")) and file is None:
        study, file = "starter", Path(study)
    if study == "list":
        titles = {
            name: path.read_text("utf-8").partition("\n")[0] for name, path in configs.items()
        }
        print(aligned([[name, title.lstrip("# ")] for name, title in titles.items()]))
        return 0
    if study not in configs:
        raise DispbootError(f"no study {study!r}; {suggestion(study, configs)}")
    file = file or Path(f"{study}.yaml")
    if file.exists():
        raise DispbootError(f"{file} exists, and is left as it is: give another file name")
    file.write_bytes(configs[study].read_bytes())
    print(f"wrote {file}; next: dispboot run {shlex.quote(str(file))} --out results")
    return 0


def _plan(config: Path, out: Path) -> int:
    from dispboot.campaign import usage
    from dispboot.campaign.plan import Plan
    from dispboot.config.load import load_file

    plan = Plan(load_file(config), out)
    print(aligned(usage.expected_table(plan.jobs.values())))
    if done := len(plan.jobs) - len(usage.pending(plan)):
        print(f"{done} of these jobs have their results in {out}")
    usage.check_fits(plan, local=True)
    return 0


def _run(config: Path, out: Path, further: list[str]) -> int:
    from dispboot.campaign.plan import Plan
    from dispboot.campaign.runner import INTERRUPTED, is_dry, run_campaign
    from dispboot.config.load import load_file

    if out.exists() and not out.is_dir():
        raise DispbootError(f"{out} is a file; --out needs a folder")
    plan, started = Plan(load_file(config), out), time.time()
    code = run_campaign(plan, further)
    if code == INTERRUPTED:
        print("stopped; the same command resumes the run", file=sys.stderr)
    elif not is_dry(further):
        # After a failure, an older table may answer an earlier config.
        _print_results(plan, since=started if code else 0)
    return code


def _print_results(plan: "Plan", since: float) -> None:
    from dispboot.plots.report import bounds_rows, flag_lines, sweep_lines, verdict_lines

    def written(path: Path) -> Path | None:
        return path if path.is_file() and path.stat().st_mtime >= since else None

    for name, study in plan.studies.items():
        folder = plan.out / name
        bounds = written(folder / "bounds.csv") if study.goals else None
        rows = bounds_rows(bounds, _SUMMARY_COLUMNS)
        table = aligned(rows).splitlines()
        lines = table[:1] + _first(table[1:])
        boundary = written(folder / "boundary.csv") if study.axes else None
        lines += _first(verdict_lines(bounds, list(study.cases[0].setting)))
        lines += sweep_lines(boundary) + flag_lines(bounds, boundary)
        if lines:
            print(f"\n{name}: {folder}", *lines, sep="\n  ")
    if report := written(plan.out / "report.html"):
        print(f"\nreport: {report}")


def _first(lines: list[str]) -> list[str]:
    more = len(lines) - _SUMMARY_ROWS
    return lines[:_SUMMARY_ROWS] + ([f"and {more} more in bounds.csv"] if more > 0 else [])
