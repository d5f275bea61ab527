"""The identities of stored results, which decide whether a result is current, whatever its date.

An identity is a hash of all that determines a result (see "Identity" in docs/architecture.md). A
job stamps each of its outputs with one. A file answers an identity if it bears that stamp and is
intact as far as can cheaply be told.

An HDF5 file holds its identity as an attribute. Any other file or folder has a note in the folder
.identity/ beside it, with its identity and a checksum of its contents. An HDF5 file has a note
there only if it is disowned, which means that a job found it damaged.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from dispboot import storage

# Raise a stage's revision when a change of the code changes its results. What that stage made is
# then made again, with all that depends on it.
REVISIONS = {"table": 1, "program": 1, "solve": 2, "audit": 2, "summary": 6}
REVISIONS |= {"search": 1, "evaluation": 1, "proof": 1, "ladder": 3}
REVISIONS |= {"reach": 1, "check": 1, "sweep": 1}
NOTES = ".identity"
# What a failed run or job leaves is stamped with this identity, so the next run makes it again.
PARTIAL = "partial"


def identity(stage: str, *settings: Any) -> str:
    """Return the identity of a result of this stage.

    `settings` must be all that determines the result, including the identities of its inputs.
    """
    return storage.digest([stage, REVISIONS[stage], *settings])


def stamp(path: Path, answered: str) -> None:
    """Record the identity `answered` for a file, or for a folder and the HDF5 files in it."""
    if path.suffix == ".h5":
        with storage.written(path, "r+") as file:
            file.attrs["identity"] = answered
        note_of(path).unlink(missing_ok=True)
        return
    for solution in path.glob("*.h5"):
        stamp(solution, answered)
    note = {"format_version": 1, "identity": answered, "contents": _contents(path)}
    storage.write_text(note_of(path), json.dumps(note))


def stamp_failure(path: Path, cause: str) -> None:
    """Note that this file only stands in for one that could not be made."""
    note = {"format_version": 1, "identity": PARTIAL, "contents": _contents(path)}
    storage.write_text(note_of(path), json.dumps(note | {"failure": cause}))


def failure_of(path: Path) -> str:
    """Return the cause that `stamp_failure` noted for the file as it is now, or ""."""
    try:
        note = json.loads(note_of(path).read_bytes())
        return note["failure"] if "failure" in note and answers(path, PARTIAL) else ""
    except storage.READ_ERRORS:
        return ""


def answers(path: Path, asked: str) -> bool:
    """Tell whether a file or folder is stamped with the identity `asked`.

    The answer is no if it is missing, unreadable or disowned, or no longer matches its note.
    """
    try:
        if path.suffix == ".h5":
            with storage.reader(path) as file:
                return file.attrs["identity"] == asked and not is_disowned(path)
        note = json.loads(note_of(path).read_bytes())
        unchanged = (note["identity"], note["contents"]) == (asked, _contents(path))
        return unchanged and all(answers(solution, asked) for solution in path.glob("*.h5"))
    except storage.READ_ERRORS:
        return False


def disown(path: Path) -> None:
    """Mark an HDF5 file as damaged, so that the next run makes it again.

    That run could not find the damage by itself without reading every file in full.
    """
    storage.write_text(note_of(path), json.dumps({"format_version": 1, "damaged": True}))


def is_disowned(path: Path) -> bool:
    """Tell whether `disown` has marked this HDF5 file."""
    return note_of(path).exists()


def note_of(path: Path) -> Path:
    """Return the path of the note that belongs to a file or folder, whether or not it exists."""
    return path.parent / NOTES / f"{path.name}.json"


def _contents(path: Path) -> str:
    """Return a text that changes when a file or folder is edited.

    For a file it is the checksum. For a folder it has the names of the HDF5 files in it, and the
    names and checksums of all JSON files below it, apart from the notes.
    """
    if path.is_dir():
        texts = (text for text in sorted(path.rglob("*.json")) if text.parent.name != NOTES)
        own = [f"{text.relative_to(path).as_posix()}:{_contents(text)}" for text in texts]
        return " ".join([*sorted(solution.name for solution in path.glob("*.h5")), *own])
    return hashlib.sha256(path.read_bytes()).hexdigest()
