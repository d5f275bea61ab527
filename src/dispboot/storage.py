"""Files that appear whole or not at all, and HDF5 files that say what they are.

A file is written under a hidden scratch name in its own folder, and renamed once it is complete. So
a run that is killed leaves no half-written result. Each HDF5 file records its kind and the version
of its layout, which `opened` checks. docs/formats.md describes the files.
"""

import fcntl
import hashlib
import io
import json
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from dispboot.errors import DamagedFile, DispbootError, StorageError
from dispboot.version import __version__

# Raise a kind's version when its layout changes, and keep a reader for the old one.
FORMAT_VERSIONS = {"table": 1, "program": 3, "solution": 3, "trail": 1, "functional": 2}
# h5py, or code that reads through it, may raise any of these for a damaged file.
READ_ERRORS = (OSError, LookupError, RuntimeError, TypeError, ValueError)
# A digest and the random part of a scratch name have this many hexadecimal digits, which makes a
# collision negligible. Stored names and identities depend on the first number.
_DIGEST_DIGITS, _ID_DIGITS = 16, 12


def digest(value: Any) -> str:
    """Return a short hash of a JSON value, which does not depend on the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:_DIGEST_DIGITS]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is written and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{uuid.uuid4().hex[:_ID_DIGITS]}.partial{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        # The message should name the file that the user knows, not the scratch file.
        if error.errno and error.filename in (None, scratch, str(scratch)):
            error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def remove_leftovers(path: Path, older_than: float | None = None) -> None:
    """Remove the scratch files of jobs that were killed while they wrote `path`.

    With `older_than`, remove only those unchanged for that many seconds, since another run may
    still be writing the others.
    """
    for scratch in path.parent.glob(f".{path.stem}.*.partial{path.suffix}"):
        with suppress(OSError):
            if older_than is None or time.time() - scratch.stat().st_mtime > older_than:
                scratch.unlink()


def remove_all_leftovers(folder: Path) -> None:
    """Remove all scratch files in and below a folder, to which no job may be writing."""
    for scratch in list(folder.glob("**/.*.partial*")):
        if re.fullmatch(rf"\..*\.[0-9a-f]{{{_ID_DIGITS}}}\.partial(\.\w+)?", scratch.name):
            scratch.unlink()


def write_text(path: Path, text: str, mode: int | None = None) -> None:
    """Write a UTF-8 file whole or not at all, with the permissions `mode` if they are given."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
        if mode:
            scratch.chmod(mode)


class _Sink(io.FileIO):
    """A file for HDF5 to write to, which keeps the error of a failed write until `check` raises it.

    HDF5 crashes after a write that failed, as on a full disk, so it is told that every write
    succeeds.
    """

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        left = whole = memoryview(data).cast("B")
        with self._kept():
            while left:
                left = left[super().write(left) :]
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        with self._kept():
            super().truncate(size)
        return size or 0

    def check(self) -> None:
        if self.failure:
            raise OSError(self.failure.errno, self.failure.strerror, self.name)

    @contextmanager
    def _kept(self) -> Iterator[None]:
        """Keep an `OSError` in `failure`, instead of raising it."""
        try:
            yield
        except OSError as error:
            self.failure = OSError(*error.args)


class _Writer(h5py.File):
    """An HDF5 file that writes to a `_Sink`, and raises the sink's error at the next dataset."""

    def __init__(self, sink: _Sink, mode: str) -> None:
        # In the file layout of HDF5 1.10, attributes and indices have checksums too.
        super().__init__(sink, mode, libver=("v110", "v110"))
        self._sink = sink

    def create_dataset(self, *arguments: Any, **options: Any) -> h5py.Dataset:
        # A shard of a table is written while it is computed, which can take an hour. So a failed
        # write must not wait until the file is closed.
        self._sink.check()
        return super().create_dataset(*arguments, **options)


@contextmanager
def written(path: Path, mode: str) -> Iterator[h5py.File]:
    """Yield the HDF5 file at `path` for writing in place, with the mode "w" or "r+".

    Nothing reads the file meanwhile, so it needs no lock, which many clusters' file systems lack.
    """
    with _Sink(str(path), "w+" if mode == "w" else mode) as sink:
        try:
            with _Writer(sink, mode) as file:
                yield file
        finally:
            sink.check()


@contextmanager
def create(path: Path, kind: str) -> Iterator[h5py.File]:
    """Yield a new HDF5 file of a kind in FORMAT_VERSIONS, which appears at `path` once complete."""
    with replacing(path) as scratch, written(scratch, "w") as file:
        file.attrs["format"] = f"dispboot {kind}"
        file.attrs["format_version"] = FORMAT_VERSIONS[kind]
        file.attrs["dispboot_version"] = __version__
        yield file


@contextmanager
def amended(path: Path) -> Iterator[h5py.File]:
    """Yield a writable copy of a stored file, which then replaces it and keeps its time stamps."""
    times = path.stat()
    with replacing(path) as scratch:
        shutil.copyfile(path, scratch)
        with written(scratch, "r+") as file:
            yield file
        os.utime(scratch, ns=(times.st_atime_ns, times.st_mtime_ns))


def reader(path: Path) -> h5py.File:
    """Open an HDF5 file for reading, even if the user's own code in this process holds it open."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if error.errno:
            raise
        # HDF5 refuses to open a file twice in one process, unless all settings are the same. So
        # look for a handle that is already open on this file, and share it.
        for handle in h5py.h5f.get_obj_ids(types=h5py.h5f.OBJ_ALL ^ h5py.h5f.OBJ_DATATYPE):
            with suppress(*READ_ERRORS):
                held = h5py.h5i.get_file_id(handle)
                if os.path.samestat(os.fstat(held.get_vfd_handle()), path.stat()):
                    return h5py.File(held.reopen())
        if _is_locked(path):
            raise StorageError(f"another program is writing to {path}: close it there") from error
        raise


def _is_locked(path: Path) -> bool:
    """Tell whether a writer holds HDF5's lock on the file. One that was killed does not."""
    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


@contextmanager
def opened(path: Path, kind: str) -> Iterator[h5py.File]:
    """Yield a stored file for reading, after checking its kind and its format version.

    Damage that shows only while the caller reads the file also raises a `DamagedFile`.
    """
    if not path.is_file():
        raise StorageError(f"{path}: no such {kind} file")
    try:
        with reader(path) as file:
            if (found := file.attrs.get("format")) != f"dispboot {kind}":
                known = [None, *(f"dispboot {other}" for other in FORMAT_VERSIONS)]
                if "dispboot_version" in file.attrs and found not in known:
                    raise DamagedFile(path, "is damaged")
                raise StorageError(f"{path} is not a dispboot {kind}")
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSIONS[kind]:
                raise StorageError(
                    f"{path} has format version {version}, and this dispboot reads up to "
                    f"{FORMAT_VERSIONS[kind]}: upgrade dispboot"
                )
            yield file
    except DispbootError:
        raise
    except READ_ERRORS as error:
        if number := getattr(error, "errno", None):
            raise StorageError(f"{path} cannot be read: {os.strerror(number)}") from error
        raise DamagedFile(path, f"is truncated or damaged ({error})") from error


def put_array(group: h5py.Group, name: str, values: np.ndarray) -> None:
    """Store an array with a checksum, which HDF5 verifies on every read."""
    group.create_dataset(name, data=values, fletcher32=values.size > 0 and values.ndim > 0)


def put_json(group: h5py.Group, name: str, value: Any) -> None:
    """Store a JSON value as an array of bytes, so that it has a checksum too."""
    put_array(group, name, np.frombuffer(json.dumps(value).encode(), dtype=np.uint8))


def get_json(group: h5py.Group, name: str) -> Any:
    """Return the value that `put_json` stored under this name."""
    return json.loads(group[name][...].tobytes())
