"""What a stored result answers, by which it is current or not, whatever its date.

An HDF5 file holds its identity. Any other has it in .identity/ beside it, with its checksum.
There, the note of an HDF5 file says that a job found it damaged.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from dispboot import storage

# Raise one when its stage gives other numbers: what it made is then redone, with all that follows.
REVISIONS = {"table": 1, "program": 1, "solve": 2, "audit": 2, "summary": 4}
REVISIONS |= {"search": 1, "evaluation": 1, "proof": 1}
NOTES = ".identity"
# The identity of what a failed run or job leaves, which the next run makes again.
PARTIAL = "partial"


def identity(stage: str, *settings: Any) -> str:
    """`settings` are all that determines a result, the identities of its inputs included."""
    return storage.digest([stage, REVISIONS[stage], *settings])


def stamp(path: Path, answered: str) -> None:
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
    """Return the cause that `stamp_failure` noted for this very file, or nothing."""
    try:
        note = json.loads(note_of(path).read_bytes())
        return note["failure"] if "failure" in note and answers(path, PARTIAL) else ""
    except storage.READ_ERRORS:
        return ""


def answers(path: Path, asked: str) -> bool:
    """False also for a file that is missing, unreadable or edited."""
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
    """The next run makes this HDF5 file again. To find damage itself, it would have to read all."""
    storage.write_text(note_of(path), json.dumps({"format_version": 1, "damaged": True}))


def is_disowned(path: Path) -> bool:
    return note_of(path).exists()


def note_of(path: Path) -> Path:
    return path.parent / NOTES / f"{path.name}.json"


def _contents(path: Path) -> str:
    if path.is_dir():
        texts = (text for text in sorted(path.rglob("*.json")) if text.parent.name != NOTES)
        own = [f"{text.relative_to(path).as_posix()}:{_contents(text)}" for text in texts]
        return " ".join([*sorted(solution.name for solution in path.glob("*.h5")), *own])
    return hashlib.sha256(path.read_bytes()).hexdigest()
