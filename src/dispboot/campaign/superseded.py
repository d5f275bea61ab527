"""Set aside the files of a study that do not answer its config."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from itertools import count, product
from pathlib import Path
from typing import get_args

from dispboot import storage
from dispboot.campaign import stages
from dispboot.campaign.campaign import Campaign
from dispboot.config.schema import Analysis
from dispboot.identity import NOTES, PARTIAL, answers, is_disowned, note_of

# What each wildcard of a study's files can be, in any config. A file that has another name is the
# user's, and stays.
_GOAL, _SHARE = "m[ai][xn]_*", "boundary/[0-9]*-[0-9]*"
_VALUES = {"study": ["."], "case": ["**/"], "goal": [_GOAL], "share": [_SHARE]}
_VALUES |= {"solve": [_GOAL, _SHARE], "part": ["bounds", "boundary"], "kind": [*get_args(Analysis)]}
_VALUES["turn"] = ["[0-9]", "[0-9][0-9]"]


def outdated(campaign: Campaign, study: str) -> list[Path]:
    """Return the files and folders in the study's folder that are ours, and are not current."""
    jobs = campaign.jobs_of(*(own for own in stages.OF_A_STUDY if not own.is_scratch), study=study)
    kept = {file for job in jobs if job.was_current for file in job.files}
    # SDPB's checkpoints are tied to their problem by its fingerprint.
    kept |= set(map(stages.checkpoints_of, campaign.files(*stages.SDPB, study=study)))
    patterns = _patterns(stages.OF_A_STUDY) | set(
        map(stages.checkpoints_of, _patterns(stages.SDPB))
    )
    ours = {path for pattern in patterns for path in (campaign.out / study).glob(str(pattern))}
    # What lies in a scratch folder, or is a file's note, goes with it.
    inside = {path for path in ours if path.parent in ours or path.parent.name == NOTES}
    return sorted(ours - inside - kept)


def _patterns(wanted: Iterable[stages.Stage]) -> set[Path]:
    """Return globs, within a study's folder, for all that these stages can make."""
    return {
        Path(path.format_map(dict(zip(stage.wildcards, values, strict=True))))
        for stage in wanted
        for values in product(*(_VALUES[name] for name in stage.wildcards))
        for path in stage.outputs
    }


def clear_shared(campaign: Campaign) -> None:
    """Remove damaged shards, links to deleted ones, and what killed jobs left of shared files.

    Snakemake makes a shard that is missing, but stops at a link that leads nowhere.
    """
    own = (shard for shard in campaign.files(stages.TABLE) if is_disowned(shard))
    links = (link for link in campaign.out.glob(f"{stages.TABLES}/*/*") if not link.exists())
    for shard in [*own, *links]:
        shard.unlink(missing_ok=True)
        note_of(shard).unlink(missing_ok=True)
    storage.remove_all_leftovers((campaign.out / stages.PROGRAM.outputs[0]).parent)
    storage.remove_leftovers(campaign.report.files[0])


def current_summaries(campaign: Campaign, partial: bool) -> dict[str, list[Path]]:
    """Return each study's config, tables and figures; with `partial`, a failed run's too."""
    found: dict[str, list[Path]] = {name: [] for name in campaign.studies}
    for job in campaign.jobs_of(*stages.SUMMARIES):
        asked = [job.identity, *[PARTIAL] * partial]
        found[job.study] += (file for file in job.files if any(answers(file, one) for one in asked))
    return found


def set_aside(campaign: Campaign, study: str) -> None:
    """Move a study's outdated files to `superseded`. Scratch and partial files are deleted."""
    folder, report = campaign.out / study, campaign.report
    storage.remove_all_leftovers(folder)
    for path in outdated(campaign, study):
        if path.suffix.startswith(".sdpb-") or (path.is_file() and answers(path, PARTIAL)):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        else:
            _move(path, folder / "superseded" / path.relative_to(folder))
    if report.files[0].exists() and not report.was_current:
        (campaign.out / stages.LOGS).mkdir(exist_ok=True)
        shutil.move(report.files[0], campaign.out / stages.LOGS / "superseded-report.html")


def _move(path: Path, target: Path) -> None:
    """Move a file or a folder. An earlier one of the target's name gets a number."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if target.exists():
        numbered = (target.with_suffix(f".{number}{target.suffix}") for number in count(1))
        target.rename(next(name for name in numbered if not name.exists()))
    shutil.move(path, target)
    note_of(path).unlink(missing_ok=True)
    for emptied in (note_of(path).parent, path.parent, path.parent.parent):
        with suppress(OSError):
            emptied.rmdir()
