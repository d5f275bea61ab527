"""The `dispboot` command."""

import argparse
import io
import os
import shlex
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from dispboot.cluster import stop
from dispboot.errors import DispbootError, cause_text, require_address_space
from dispboot.paths import expanded
from dispboot.units import aligned, bytes_text
from dispboot.version import __version__

if TYPE_CHECKING:
    from dispboot.campaign.campaign import Campaign


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, further = parser.parse_known_args(arguments)
    if further and options.command not in ("run", "doctor"):
        parser.error(f"unrecognized arguments: {' '.join(further)}")
    _print_any_name()
    try:
        for name in ("file", "out", "output"):
            if (written := getattr(options, name, None)) is not None:
                setattr(options, name, expanded(written))
        if options.command == "init":
            return _init(options.study, options.file)
        if options.command == "verify":
            from dispboot.cli.verify import verify

            return verify(options.file, options.max_seconds, options.cores)
        require_address_space()
        if options.command == "export":
            from dispboot.cli.export import export_solution

            return export_solution(options.file, options.to, options.output)
        if options.command == "plan":
            return _plan(_campaign(options))
        if options.command == "doctor":
            with stop.listening(signal.default_int_handler):
                return _doctor(options, further)
        with stop.listening(_leave):
            further = [word for word in further if word != "--"]
            # A process that passes its own arguments may be any program, and is not ours to copy.
            return _run(_campaign(options), further, may_fork=arguments is None)
    except (DispbootError, OSError, MemoryError) as error:
        print(f"error: {cause_text(error)}", file=sys.stderr)
    except KeyboardInterrupt:
        return stop.STATUS
    return 2


def _print_any_name() -> None:
    """Print the code of any letter that the locale lacks, where Python would raise an error."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _leave(number: int, frame: object) -> None:
    """End at once on a signal, while no job runs. An exception could be lost in an import."""
    with suppress(OSError):
        os.write(2, f"{stop.STOPPED}\n".encode())
    os._exit(stop.STATUS)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dispboot", description="The primal S-matrix bootstrap with dispersion relations."
    )
    parser.add_argument("--version", action="version", version=f"dispboot {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    laid = "settings to lay over the file's, such as 'tables={shards: 4}'"
    out = "the results folder (default: results)"
    for name, text in (
        ("run", "run the studies of a config; further arguments go to Snakemake"),
        ("plan", "show each stage's jobs, time, memory and disk, and run nothing"),
    ):
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.add_argument("file", metavar="config", help="a YAML file of studies")
        command.add_argument(
            "--config", "-C", nargs="+", default=[], metavar="KEY=VALUE", help=laid
        )
        command.add_argument("--out", default="results", help=out)
    commands.choices["run"].epilog = (
        "Among the further arguments, --cores N limits the cores (default: all), "
        "--profile slurm runs on a cluster, and --dry-run lists the jobs and runs none."
    )
    text = "try what a campaign will need; further arguments, such as --profile, go to Snakemake"
    usage = "%(prog)s [config] [--profile slurm] [--out OUT] [--wait SECONDS] [-C KEY=VALUE ...]"
    doctor = commands.add_parser(
        "doctor", help=text, description=text, usage=usage, allow_abbrev=False
    )
    doctor.add_argument("--config", "-C", nargs="+", default=[], metavar="KEY=VALUE", help=laid)
    doctor.add_argument("--out", default="results", help=out)
    text = "how long its jobs may take, with their wait in the queue (default: 60)"
    doctor.add_argument("--wait", type=int, default=60, metavar="SECONDS", help=text)
    text = "prove the bound of a certificate again, from that file alone"
    verify = commands.add_parser("verify", help=text, description=text)
    verify.add_argument("file", help="such as results/STUDY/certificates/max_g0.json")
    text = "the processor time of all cores after which it gives up (default: by the file's size)"
    verify.add_argument("--max-seconds", type=_seconds, metavar="SECONDS", help=text)
    text = "how many processes share the proof (default: all cores that it may use)"
    verify.add_argument("--cores", type=_cores, metavar="N", help=text)
    text = "write the amplitude of a solution as one file that needs no dispboot"
    export = commands.add_parser("export", help=text, description=text)
    export.add_argument("file", help="such as results/STUDY/solutions/max_g0.h5")
    export.add_argument("--to", required=True, choices=("mathematica", "python"))
    text = "a new file (default: the solution's name with .wl or .py, in the working folder)"
    export.add_argument("--output", metavar="PATH", help=text)
    text = "write a commented starter config, or one of the paper's studies"
    init = commands.add_parser("init", help=text, description=text)
    init.add_argument("study", nargs="?", default="starter", help="`list` shows the choices")
    init.add_argument("file", nargs="?", help="where to write it (default: STUDY.yaml)")
    return parser


def _cores(text: str) -> int:
    with suppress(ValueError):
        if int(text) > 0:
            return int(text)
    raise argparse.ArgumentTypeError(f"give a whole number of cores above 0; got {text!r}")


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise argparse.ArgumentTypeError(f"give a number of seconds above 0; got {text!r}")


def _init(study: str, file: Path | None) -> int:
    from dispboot.campaign.workflow import bundle
    from dispboot.config.types import suggestion

    configs = {path.stem: path for path in sorted((bundle() / "config").rglob("*.yaml"))}
    if study.endswith((".yaml", ".yml")) and file is None:
        study, file = "starter", expanded(study)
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
    # The tables that a config names go beside it.
    text = configs[study].read_text("utf-8")
    named = (own for own in sorted(configs[study].parent.glob("*.csv")) if own.name in text)
    copies = {file: configs[study]} | {file.with_name(own.name): own for own in named}
    for copy, own in copies.items():
        if copy.exists() and copy.read_bytes() != own.read_bytes():
            raise DispbootError(f"{copy} exists, and is left as it is: write to another folder")
    for copy, own in copies.items():
        copy.write_bytes(own.read_bytes())
    written = ", ".join(map(str, copies))
    print(f"wrote {written}; next: dispboot run {shlex.quote(str(file))} --out results")
    return 0


def _plan(campaign: "Campaign") -> int:
    from dispboot.campaign import budget

    jobs = campaign.known_jobs()
    print(aligned(budget.expected_table(jobs)))
    if checkpoints := sum(job.cost.checkpoints for job in jobs):
        print(f"{bytes_text(checkpoints)} of that disk is for SDPB's checkpoints")
    if done := sum(job.was_current for job in jobs):
        print(f"{done} of these jobs have their results in {campaign.out}")
    for line in budget.ladder_lines(campaign):
        print(line)
    for study in campaign.studies.values():
        for line in study.reading_lines:
            print(line)
    for line in campaign.warnings:
        print(line)
    budget.check_fits(campaign, local=True)
    return 0


def _doctor(options: argparse.Namespace, further: list[str]) -> int:
    from dispboot.campaign.workflow import default_config
    from dispboot.cli import doctor
    from dispboot.config.document import assignments
    from dispboot.config.load import load_file

    # The parser would take a value of one of Snakemake's options for the config.
    has_file = further and not further[0].startswith("-")
    file = expanded(further.pop(0)) if has_file else default_config()
    loaded = load_file(file, overrides=assignments(options.config))
    lines = list(doctor.examine(loaded, options.out, further, options.wait))
    print(*lines, sep="\n")
    return int(any(line.verdict in (doctor.FAILED, doctor.UNTRIED) for line in lines))


def _campaign(options: argparse.Namespace) -> "Campaign":
    from dispboot.campaign.campaign import Campaign
    from dispboot.config.document import assignments
    from dispboot.config.load import load_file

    if options.out.exists() and not options.out.is_dir():
        raise DispbootError(f"{options.out} is a file; --out needs a folder")
    return Campaign(load_file(options.file, overrides=assignments(options.config)), options.out)


def _run(campaign: "Campaign", further: list[str], may_fork: bool) -> int:
    from dispboot.cli.runner import is_dry, run_campaign

    code = run_campaign(campaign, further, may_fork)
    if code != stop.STATUS and not is_dry(further):
        _print_results(campaign, failed=bool(code))
    return code


def _print_results(campaign: "Campaign", failed: bool) -> None:
    from dispboot.campaign.superseded import current_summaries
    from dispboot.identity import PARTIAL, answers
    from dispboot.report.summary import summary_of

    for name, files in current_summaries(campaign, failed).items():
        if lines := summary_of(campaign.studies[name], files).lines():
            print(f"\n{name}: {campaign.out / name}", *lines, sep="\n  ")
    report = campaign.report
    if answers(report.files[0], PARTIAL if failed else report.identity):
        print(f"\nreport: {report.files[0]}")
