"""Warnings about a study's settings, which are given before any work is done."""

from collections.abc import Iterable
from fractions import Fraction

from dispboot.audit import flags
from dispboot.audit.known import spectrum_flags, truncation_flags
from dispboot.config.case import case_labels
from dispboot.config.ladder import missing_inner_bound
from dispboot.config.study import Study
from dispboot.methods import primal_of
from dispboot.methods.problem import Problem, Side

# From this smin on, even a small basis can swing between the threshold and smin.
_HIGH_SMIN = Fraction("4.1")
# A warning names this many of the cases that it is about.
_MOST_LABELS = 3


def warning_lines(studies: Iterable[Study]) -> list[str]:
    """Return a warning for each flag that a study is bound or likely to get, with its cure.

    A question that one side cannot answer gets a note.
    """
    lines = []
    for study in studies:
        cases: dict[str, list[str]] = {}
        # What a ladder mends on its way is no cause for a warning.
        tracks = [t for t in study.ladder.tracks if t.side is Side.ESTIMATE] if study.ladder else []
        highest = {study.cases[track.case]: track.rungs[-1] for track in tracks}
        for case, label in zip(study.cases, case_labels(study.cases), strict=True):
            problem = highest.get(case, case.problem)
            of_estimates = _expected_flags(problem) if study.estimates else []
            for flag in spectrum_flags(case.problem) + of_estimates:
                cases.setdefault(flag, []).append(label)
        for flag, labels in cases.items():
            which = "" if len(labels) == len(study.cases) else f" ({_some(labels)})"
            lines.append(f"warning: {study.name}{which}: {flags.explanations([flag])[0]}")
        if study.ladder and (cause := missing_inner_bound(study.entry)):
            lines.append(f"note: {study.name}: there is no inner bound, since {cause}")
        for side in study.sides:
            lacks = dict.fromkeys(pair for pair in study.lacks(side) if pair[1])
            lines += (
                f"note: {study.name}: {q} has no {side.value}, since {why}" for q, why in lacks
            )
    return lines


def _expected_flags(problem: Problem) -> list[str]:
    likely = {flags.OPEN_THRESHOLD: max(primal_of(problem).threshold_gap, default=0) >= _HIGH_SMIN}
    likely[flags.FORBIDDEN_SPIN] = bool(problem.theory.forbidden)
    return truncation_flags(problem) + [flag for flag, is_likely in likely.items() if is_likely]


def _some(labels: list[str]) -> str:
    more = [f"and {len(labels) - _MOST_LABELS} more"] if len(labels) > _MOST_LABELS else []
    return "; ".join(labels[:_MOST_LABELS] + more)
