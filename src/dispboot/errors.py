"""Errors that a user can act on. The command line prints them as one line."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dispboot import limits
from dispboot.units import bytes_text


class DispbootError(Exception):
    """Base of every error whose message is meant for the user."""


class ConfigError(DispbootError, ValueError):
    """A study that cannot be run as written."""


class PrecisionError(DispbootError):
    """Too few bits or quadrature nodes for the truncation."""

    def __init__(self, message: str, enough_bits: int | None = None) -> None:
        super().__init__(message)
        self.enough_bits = enough_bits


class StorageError(DispbootError):
    """A stored file that is missing, damaged, foreign or too new."""


class DamagedFile(StorageError):
    """One that does not hold what its name says, and that a run can make again."""

    def __init__(self, path: Path, fault: str) -> None:
        super().__init__(path, fault)
        self.path, self.fault = path, fault

    def __str__(self) -> str:
        return f"{self.path} {self.fault}: delete it and run again"


class Refusal(Exception):
    """A cause, and its place within a study as dotted keys."""

    def __init__(self, place: str, cause: str) -> None:
        self.place, self.cause = tuple(filter(None, place.split("."))), cause


def require(condition: object, place: str, cause: str) -> None:
    if not condition:
        raise Refusal(place, cause)


def cause_text(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return limits.lack_of_memory()
    if isinstance(error, KeyboardInterrupt):
        return "it was interrupted; the same command resumes the run"
    if isinstance(error, OSError) and error.errno in limits.NO_ROOM:
        place = Path(error.filename).absolute() if error.filename else f"files in {Path.cwd()}"
        return limits.no_room_text(place, error.errno)
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return str(error)


@contextmanager
def one_line_errors(code: int) -> Iterator[None]:
    """End the process with `code` and one line, in the place of a traceback."""
    try:
        yield
        return
    except (DispbootError, OSError, MemoryError, KeyboardInterrupt) as error:
        cause = cause_text(error)
    with suppress(OSError):  # The log may be on the disk that is full.
        print(f"error: {cause}", file=sys.stderr, flush=True)
    raise SystemExit(code)


def require_address_space() -> None:
    """Before the libraries are loaded."""
    if cap := limits.process_cap():
        if cap.size < limits.LEAST_MAPPED:
            least = bytes_text(limits.LEAST_MAPPED)
            raise DispbootError(f"dispboot needs {least} of memory to start, and {cap}: raise it")
        limits.save_address_space()
