"""Write a study as a config of its own, with its defaults spelt out: its config.yaml."""

from collections.abc import Mapping, Sequence
from typing import Any

from dispboot.config.case import Case
from dispboot.config.document import yaml_text
from dispboot.config.study import Study
from dispboot.exact import exact_text
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.version import __version__

_OF_STEPS = "# `steps` has the sizes that the ladder took. Leave it out to let it climb again.\n"


def resolved_text(
    studies: Sequence[Study], taken: Mapping[str, Sequence[int]] | None = None
) -> str:
    """Return the config.yaml of the first study, which is compared with the others.

    For each study with a ladder, `taken` has the number of steps of each track.
    """
    entries = resolved_entries(studies)
    for study in studies:
        if study.ladder and taken:
            entries[study.name]["steps"] = {
                track.name: [Case(problem).truncation for problem in track.rungs[:count]]
                for track, count in zip(study.ladder.tracks, taken[study.name], strict=True)
            }
    note = _OF_STEPS if taken else ""
    return f"# dispboot {__version__}\n{note}{yaml_text({'studies': entries})}"


def resolved_entries(studies: Sequence[Study]) -> dict[str, Any]:
    """Return the entries of a study and of those that it is compared with, by name.

    The others lose their own `compare`, which may name studies that are not among these.
    """
    entries = {study.name: _written_out(study) for study in studies}
    for entry in list(entries.values())[1:]:
        entry.pop("compare", None)
    return entries


def _written_out(study: Study) -> dict[str, Any]:
    """Return a study's entry as plain data, with the defaults that its cases were given.

    A default that differs between the cases, as `t_window` can, is left out. So are the sections
    that the study's method would refuse.
    """
    entry = study.entry.model_dump(mode="json", exclude_none=True)
    defaults = {key: [size] for key, size in study.cases[0].problem.default_sizes.items()}
    given = entry.get("truncation", {"#0": {}})
    entry["truncation"] = {name: defaults | sizes for name, sizes in given.items()}
    if study.ladder:
        del entry["truncation"]
        # Sizes in `dual` or `inner` would keep that bound from climbing.
        for key in ("dual", "inner") if study.estimates else ("dual",):
            if not ((section := getattr(study.entry, key)) and section.model_fields_set):
                entry[key] = bool(section)
    elif all(name.startswith("#") for name in entry["truncation"]):
        entry["truncation"] = list(entry["truncation"].values())
    problems = [case.problem for case in study.cases if isinstance(case.problem, DispersiveProblem)]
    if not problems:
        del entry["dispersion"]
    else:
        entry["dispersion"]["grid"] = problems[0].grid
        entry["dispersion"]["subtraction"] = study.entry.dispersion.chosen_subtractions
        if problems[0].grid == "auto":
            del entry["dispersion"]["power"]
        if len({problem.t_window for problem in problems}) == 1:
            entry["dispersion"]["t_window"] = exact_text(problems[0].t_window)
        if isinstance(relation := problems[0].relation, TwiceSubtracted):
            entry["dispersion"]["point"] = list(map(exact_text, relation.point))
    if study.entry.flavours == [1]:
        del entry["flavours"]
    if not study.has_amplitudes:
        del entry["analysis"]
    # The keys are put back in the order of the schema.
    entry = {key: entry[key] for key in type(study.entry).model_fields if key in entry}
    return {name: value for name, value in entry.items() if value not in ([], {})}
