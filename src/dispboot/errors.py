"""Errors that a user can act on. The command line prints them as one line."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dispboot import limits
from dispboot.units import bytes_text


class DispbootError(Exception):
    """The base class of every error whose message is meant for the user."""


class ConfigError(DispbootError, ValueError):
    """A study that cannot be run as written."""


class PrecisionError(DispbootError):
    """Too few bits or quadrature nodes for the truncation.

    `enough_bits`, if it is known, is a precision with which the caller can try again.
    """

    def __init__(self, message: str, enough_bits: int | None = None) -> None:
        super().__init__(message)
        self.enough_bits = enough_bits


class StorageError(DispbootError):
    """A stored file that is missing, damaged, foreign or too new."""


class DamagedFile(StorageError):
    """A stored file that does not hold what its name says, and that a run can make again.

    `fault` continues a sentence that starts with the path, such as "is damaged".
    """

    def __init__(self, path: Path, fault: str) -> None:
        super().__init__(path, fault)
        self.path, self.fault = path, fault

    def __str__(self) -> str:
        return f"{self.path} {self.fault}: delete it and run again"


class Refusal(Exception):
    """A fault in a study's settings, raised by code that does not know the config file.

    `place` is the path of the faulty key within the study, such as "precision.bits", or "" for the
    study as a whole. `config.load` turns a refusal into a `ConfigError` that points into the file.
    """

    def __init__(self, place: str, cause: str) -> None:
        self.place, self.cause = tuple(filter(None, place.split("."))), cause


def require(condition: object, place: str, cause: str) -> None:
    """Raise a `Refusal` of the key at `place` unless the condition holds."""
    if not condition:
        raise Refusal(place, cause)


def cause_text(error: BaseException) -> str:
    """Return one line that explains an error to the user, with the next step where one is known."""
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
    """On an error that a user can act on, print one line and exit with the status `code`.

    Any other exception is a bug, and keeps its traceback.
    """
    try:
        yield
        return
    except (DispbootError, OSError, MemoryError, KeyboardInterrupt) as error:
        cause = cause_text(error)
    with suppress(OSError):  # The log may be on the disk that is full.
        print(f"error: {cause}", file=sys.stderr, flush=True)
    raise SystemExit(code)


def require_address_space() -> None:
    """Under a cap on this process's memory, refuse one that is too low, or else economise.

    Call this before the numerical libraries are loaded; `limits` says why.
    """
    if cap := limits.process_cap():
        if cap.size < limits.LEAST_MAPPED:
            least = bytes_text(limits.LEAST_MAPPED)
            raise DispbootError(f"dispboot needs {least} of memory to start, and {cap}: raise it")
        limits.save_address_space()
