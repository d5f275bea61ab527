"""The stages of a campaign, and the path of every file that they make.

The workflow has one rule for each stage. A path is relative to the results folder, and one that
ends in a slash is a folder. Its wildcards are

    study    the name of a study
    case     a problem's folder with its slash, or nothing if that side of the study has only one
    goal     the stem of a goal's file, such as max_g0
    share    one job's part of a round of a boundary, such as boundary/2-0
    solve    a goal or a share
    part     `bounds` or `boundary`
    turn     the number of a turn of a ladder
    kind     an analysis of amplitudes, such as phase_shifts
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from dispboot.audit import findings
from dispboot.methods.dispersive.tables.store import SHARD_FILE

LOGS, TABLES = "logs", "tables"


@dataclass(frozen=True)
class Stage:
    """A kind of job."""

    name: str  # of its folder of logs, and of its line in `dispboot plan`
    rule: str
    script: str  # in workflow/scripts; SDPB's stages have a shell command instead
    outputs: tuple[str, ...]
    output_name: str = "files"
    is_scratch: bool = False  # Its outputs are deleted once they have been used.
    is_local: bool = False  # It is so quick that on a cluster it runs on the login node.
    priority: int = 0  # Of the jobs that are ready, those with the highest start first.
    logged_as: str = ""  # within its folder of logs, if not by its wildcards alone

    @property
    def wildcards(self) -> list[str]:
        return re.findall(r"\{(\w+)\}", self.outputs[0])

    def log(self, suffix: str = ".log") -> str:
        """Return the path of a job's log, or with the suffix .tsv that of its time and memory."""
        place = "/".join(f"{{{name}}}" for name in self.wildcards).replace("{case}/", "{case}")
        return f"{LOGS}/{self.name}/{self.logged_as or place or self.name}{suffix}"


class Solving(NamedTuple):
    """The stages that solve the goals and the shares of one side of a study."""

    goal: Stage  # with the embedded solver
    share: Stage
    ask: Stage  # for the format that the installed SDPB reads
    pose: Stage  # writes SDPB's input
    run: Stage
    collect_goal: Stage  # stores SDPB's answers as the embedded solver's would be
    collect_share: Stage


class Reaching(NamedTuple):
    """The stages that search for inner bounds, which SDPB does not serve."""

    goal: Stage
    share: Stage


def _solving(goal: Stage, share: Stage, pose: Stage, rules: str, collect: str) -> Solving:
    """Add the stages around SDPB, and return all seven.

    `rules` names the rules that ask, run, collect a goal and collect a share. The last two run the
    script `collect`.
    """
    ask, run, *collectors = rules.split()
    stem = pose.outputs[0].removesuffix(".sdpb-in/")
    # Both sides have their logs of SDPB in one folder.
    log = stem.replace("solutions/", "")
    return Solving(
        goal,
        share,
        Stage(
            "sdpb_format",
            ask,
            "",
            (f"{stem}.sdpb-format",),
            is_scratch=True,
            is_local=True,
            logged_as=log,
        ),
        replace(pose, is_scratch=True),
        Stage("sdpb", run, "", (f"{stem}.sdpb-out/",), is_scratch=True, logged_as=log),
        *(
            Stage(f"sdpb_{own.name}", rule, collect, own.outputs)
            for own, rule in zip((goal, share), collectors, strict=True)
        ),
    )


def checkpoints_of(answers: Path) -> Path:
    """Return the folder of SDPB's checkpoints. It is no output, which a failure would delete."""
    return answers.with_suffix(".sdpb")


def _files(stems: str, suffixes: str) -> tuple[str, ...]:
    return tuple(f"{{study}}/{stem}.{end}" for stem in stems.split() for end in suffixes.split())


# The studies share the dispersive integrals, and the whitened conic programs.
_SHARD = SHARD_FILE.removesuffix(".h5")
TABLE = Stage(
    "table", "integrate_shard", "integrate", (f"{TABLES}/{SHARD_FILE}",), logged_as=_SHARD
)
PROGRAM = Stage("program", "assemble", "assemble", ("programs/{program}.h5",))

# The rounds of a boundary wait for each other, and a search is long, so these start first.
_SOLUTIONS, _FUNCTIONALS = "{study}/solutions/{case}", "{study}/functionals/{case}"
SOLVES = _solving(
    Stage("bound", "solve_bound", "solve", (_SOLUTIONS + "{goal}.h5",)),
    Stage("sweep", "solve_angles", "solve", (_SOLUTIONS + "{share}/",), priority=1),
    Stage("sdpb_write", "write_sdpb", "pose_solves", (_SOLUTIONS + "{solve}.sdpb-in/",)),
    "ask_sdpb_format run_sdpb collect_bound collect_angles",
    "collect_solutions",
)
SEARCHES = _solving(
    Stage("outer_bound", "search_bound", "search", (_FUNCTIONALS + "{goal}.h5",), priority=1),
    Stage("outer_sweep", "search_directions", "search", (_FUNCTIONALS + "{share}/",), priority=1),
    Stage("sdpb_pose", "pose_search", "pose_searches", (_FUNCTIONALS + "{solve}.sdpb-in/",)),
    "ask_sdpb_format_for_search run_sdpb_for_search collect_functional collect_directions",
    "collect_functionals",
)
_REACHED = "{study}/inner/{case}"
REACHES = Reaching(
    Stage("inner_bound", "reach_bound", "reach", (_REACHED + "{goal}.h5",), priority=1),
    Stage("inner_sweep", "reach_directions", "reach", (_REACHED + "{share}/",), priority=1),
)
SDPB = (SOLVES.run, SEARCHES.run)

# Each answer is checked apart from its solve.
_EVALUATED = "{study}/evaluations/{case}{solve}"
AUDIT = Stage("audit", "audit_solutions", "audit", ("{study}/audit/{case}{part}.json",))
EVALUATION = Stage("evaluation", "evaluate_functionals", "evaluate", (f"{_EVALUATED}.json",))
PROOF = Stage("proof", "prove_bounds", "prove", (f"{_EVALUATED}.proof.json",))
CHECK = Stage("check", "check_amplitudes", "check", ("{study}/checks/{case}{solve}.json",))

# A study without a truncation decides after each turn which steps follow; see `climbing`.
DECISION = Stage(
    "decision", "decide_steps", "decide", ("{study}/ladder/{turn}.json",), is_local=True
)
OUTCOME = Stage("outcome", "end_ladder", "end_ladder", ("{study}/ladder/last.json",), is_local=True)

# These are what a user reads of a study.
_FIGURE, _BOTH = "pdf png", "csv pdf png"
CONFIG = Stage(
    "resolved_config",
    "resolve_config",
    "resolve_config",
    _files("config", "yaml"),
    "config",
    is_local=True,
)
BOUNDS = Stage("bounds_table", "tabulate_bounds", "tabulate", _files("bounds", "csv"), "table")
BOUNDARY = Stage(
    "boundary_table", "tabulate_boundary", "tabulate", _files("boundary", "csv"), "table"
)
OUTER_BOUNDARY = Stage(
    "dual_boundary_table",
    "tabulate_outer_boundary",
    BOUNDARY.script,
    _files("dual_boundary", "csv"),
    "table",
)
INNER_BOUNDARY = Stage(
    "inner_boundary_table",
    "tabulate_inner_boundary",
    BOUNDARY.script,
    _files("inner_boundary", "csv"),
    "table",
)
CERTIFICATES = Stage(
    "certificates",
    "collect_certificates",
    "certify",
    (f"{{study}}/{findings.CERTIFICATES}/",),
    "folder",
)
PAPER_TABLE = Stage(
    "paper_table", "typeset_table", "typeset", _files("table", "tex"), "table", is_local=True
)
CONVERGENCE = Stage(
    "convergence",
    "judge_convergence",
    "judge_convergence",
    _files("convergence", f"{_BOTH} md tex"),
)
SCAN = Stage("scan_figure", "plot_scan", "plot_scan", _files("scan", _FIGURE))
REGION = Stage("boundary_figure", "plot_boundary", "plot_boundary", _files("boundary", _FIGURE))
ANALYSIS = Stage("analysis", "analyse_amplitudes", "analyse", _files("{kind}", _BOTH))
REGGE = Stage("regge", "fit_regge", "analyse", _files("regge resonances", _BOTH))
REPORT = Stage("report", "write_report", "write_report", ("report.html",), "report", is_local=True)

TABULATIONS = (CONFIG, BOUNDS, BOUNDARY, OUTER_BOUNDARY, INNER_BOUNDARY, CERTIFICATES)
SUMMARIES = (*TABULATIONS, PAPER_TABLE, CONVERGENCE, SCAN, REGION, ANALYSIS, REGGE)
_CHECKS = (AUDIT, EVALUATION, PROOF, CHECK)
OF_A_STUDY = (*SOLVES, *SEARCHES, *REACHES, *_CHECKS, DECISION, OUTCOME, *SUMMARIES)
STAGES = (TABLE, PROGRAM, *OF_A_STUDY, REPORT)
