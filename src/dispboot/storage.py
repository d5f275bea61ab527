"""Files that appear whole or not at all, and HDF5 files that say what they are."""

import hashlib
import json
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from dispboot.errors import StorageError
from dispboot.version import __version__

FORMAT_VERSIONS = {"table": 1, "program": 3, "solution": 2, "trail": 1, "functional": 1}


def digest(value: Any) -> str:
    """A short name for a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is written and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.stem}.{uuid.uuid4().hex[:12]}.partial{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def remove_leftovers(path: Path, older_than: float | None = None) -> None:
    """The scratch files of jobs that were killed while they wrote `path`."""
    for scratch in path.parent.glob(f".{path.stem}.*.partial{path.suffix}"):
        with suppress(OSError):
            if older_than is None or time.time() - scratch.stat().st_mtime > older_than:
                scratch.unlink()


def write_text(path: Path, text: str, mode: int | None = None) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
        if mode:
            scratch.chmod(mode)


@contextmanager
def create(path: Path, kind: str) -> Iterator[h5py.File]:
    # No file is read while it is written, so they need no locks, which many clusters lack.
    with replacing(path) as scratch, h5py.File(scratch, "w", locking=False) as file:
        file.attrs["format"] = f"dispboot {kind}"
        file.attrs["format_version"] = FORMAT_VERSIONS[kind]
        file.attrs["dispboot_version"] = __version__
        yield file


@contextmanager
def amended(path: Path) -> Iterator[h5py.File]:
    """Add to a stored file, through a copy. It keeps its time."""
    times = path.stat()
    with replacing(path) as scratch:
        shutil.copyfile(path, scratch)
        with h5py.File(scratch, "r+", locking=False) as file:
            yield file
        os.utime(scratch, ns=(times.st_atime_ns, times.st_mtime_ns))


@contextmanager
def opened(path: Path, kind: str) -> Iterator[h5py.File]:
    """Open a stored file. Damage that shows while it is read is reported with its name."""
    if not path.is_file():
        raise StorageError(f"{path}: no such {kind} file")
    try:
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs.get("format") != f"dispboot {kind}":
                raise StorageError(f"{path} is not a dispboot {kind}")
            version = int(file.attrs["format_version"])
            if version > FORMAT_VERSIONS[kind]:
                raise StorageError(
                    f"{path} has format version {version}, and this dispboot reads up to "
                    f"{FORMAT_VERSIONS[kind]}: upgrade dispboot"
                )
            yield file
    except (OSError, KeyError) as error:
        raise StorageError(
            f"{path} is truncated or damaged: delete it and run again ({error})"
        ) from error


def put_array(group: h5py.Group, name: str, values: np.ndarray) -> None:
    """Store an array with a checksum, which HDF5 verifies on every read."""
    group.create_dataset(name, data=values, fletcher32=values.size > 0 and values.ndim > 0)


def put_json(group: h5py.Group, name: str, value: Any) -> None:
    put_array(group, name, np.frombuffer(json.dumps(value).encode(), dtype=np.uint8))


def get_json(group: h5py.Group, name: str) -> Any:
    return json.loads(group[name][...].tobytes())
