"""The jobs that write a study's config and tables."""

from pathlib import Path
from typing import Any

from dispboot import storage
from dispboot.config.document import yaml_text
from dispboot.config.schema import StudyEntry
from dispboot.config.study import Study, resolve
from dispboot.exact import exact_text
from dispboot.version import __version__

Entries = list[tuple[str, dict[str, Any]]]


def studies_of(entries: Entries) -> list[Study]:
    return [resolve(name, StudyEntry.model_validate(entry)) for name, entry in entries]


def resolved_config(out: Path, key: str, studies: Entries) -> None:
    """A config that repeats the study, with every default written out."""
    entries = {study.name: _written_out(study) for study in studies_of(studies)}
    for entry in list(entries.values())[1:]:
        entry.pop("compare", None)
    text = yaml_text({"studies": entries})
    storage.write_text(out / key / "config.yaml", f"# dispboot {__version__}\n{text}")


def bounds_table(out: Path, key: str, studies: Entries) -> None:
    # The config's job has no use for pandas.
    from dispboot.campaign import results
    from dispboot.csvfile import write_csv

    write_csv(out / key / "bounds.csv", results.bounds_table(studies_of(studies)[0], out))


def boundary_table(out: Path, key: str, studies: Entries) -> None:
    from dispboot.campaign import results
    from dispboot.csvfile import write_csv

    write_csv(out / key / "boundary.csv", results.boundary_table(studies_of(studies)[0], out))


def _written_out(study: Study) -> dict[str, Any]:
    entry = study.entry.model_dump(mode="json", exclude_none=True)
    if all(name.startswith("#") for name in entry["truncation"]):
        entry["truncation"] = list(entry["truncation"].values())
    problems = [case.problem for case in study.cases]
    if study.entry.method == "rho":
        del entry["dispersion"]
    else:
        if problems[0].grid == "auto":
            del entry["dispersion"]["power"]
        if len({problem.t_window for problem in problems}) == 1:
            entry["dispersion"]["t_window"] = exact_text(problems[0].t_window)
        if not problems[0].splits:
            entry["dispersion"]["point"] = list(map(exact_text, problems[0].point))
    return {name: value for name, value in entry.items() if value not in ([], {})}
