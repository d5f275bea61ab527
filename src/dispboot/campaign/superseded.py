"""Set aside the files of a study that do not answer its config."""

import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from dispboot import storage
from dispboot.campaign.campaign import Campaign
from dispboot.campaign.layout import SUMMARIES
from dispboot.identity import NOTES, PARTIAL, answers, is_disowned, note_of

# The names that dispboot gives. Any other file is the user's, and stays.
_OURS = (
    *(file for files in SUMMARIES.values() for file in files),
    *("audit/**/bounds.json", "audit/**/boundary.json"),
    *("evaluations/**/m[ai][xn]_*.json", "evaluations/**/boundary/[0-9]*-[0-9]*.json"),
    *(
        f"{folder}/**/{name}"
        for folder in ("solutions", "functionals")
        for name in ("m[ai][xn]_*.h5", "m[ai][xn]_*.sdpb*", "boundary/[0-9]*-[0-9]*")
    ),
)
_SCRATCH = (".sdpb-format", ".sdpb-in", ".sdpb-out")


def outdated(campaign: Campaign, study: str) -> list[Path]:
    results = [result for result in campaign.results if result.wildcards.get("study") == study]
    kept = {file for result in results if result.was_current for file in result.files}
    # SDPB's checkpoints are tied to their problem by its fingerprint.
    kept |= {file.with_suffix(".sdpb") for file in campaign.files("sdpb", study=study)}
    folder = campaign.out / study
    ours = {path for pattern in _OURS for path in folder.glob(pattern)}
    # What lies in a scratch folder, or is a file's note, goes with it.
    inside = {path for path in ours if path.parent in ours or path.parent.name == NOTES}
    return sorted(ours - inside - kept)


def clear_shared(campaign: Campaign) -> None:
    """Snakemake makes a shard that is missing, but stops at a link to one that was deleted."""
    own = (shard for shard in campaign.files("table") if is_disowned(shard))
    links = (link for link in campaign.out.glob("tables/*/*") if not link.exists())
    for shard in [*own, *links]:
        shard.unlink(missing_ok=True)
        note_of(shard).unlink(missing_ok=True)
    storage.remove_all_leftovers(campaign.out / "programs")
    storage.remove_leftovers(campaign.files("report")[0])


def remove_damaged_records(folder: Path) -> None:
    """Snakemake passes over a record of a job that is cut short, but not one that is no text."""
    for record in filter(Path.is_file, folder.glob("**/*")):
        try:
            record.read_text()
        except UnicodeDecodeError:
            record.unlink()


def current_summaries(campaign: Campaign, partial: bool) -> dict[str, list[Path]]:
    """Each study's config, tables and figures; with `partial`, those of a failed run too."""
    found: dict[str, list[Path]] = {name: [] for name in campaign.studies}
    for result in campaign.results:
        if result.stage in (*SUMMARIES, "analysis"):
            asked = [result.identity, *[PARTIAL] * partial]
            own = (file for file in result.files if any(answers(file, one) for one in asked))
            found[result.wildcards["study"]] += own
    return found


def set_aside(campaign: Campaign, study: str) -> None:
    folder, report = campaign.out / study, campaign.result("report", {})
    storage.remove_all_leftovers(folder)
    for path in outdated(campaign, study):
        if path.suffix in _SCRATCH or (path.is_file() and answers(path, PARTIAL)):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        else:
            _move(path, folder / "superseded" / path.relative_to(folder))
    if report.files[0].exists() and not report.was_current:
        (campaign.out / "logs").mkdir(exist_ok=True)
        shutil.move(report.files[0], campaign.out / "logs" / "superseded-report.html")


def _move(path: Path, target: Path) -> None:
    """An earlier file of that name gets a number."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if target.exists():
        numbered = (target.with_suffix(f".{number}{target.suffix}") for number in count(1))
        target.rename(next(name for name in numbered if not name.exists()))
    shutil.move(path, target)
    note_of(path).unlink(missing_ok=True)
    for emptied in (note_of(path).parent, path.parent, path.parent.parent):
        with suppress(OSError):
            emptied.rmdir()
