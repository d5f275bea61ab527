"""Errors that a user can act on. The command line prints them as one line."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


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


class Refusal(Exception):
    """A cause, and its place within a study as dotted keys."""

    def __init__(self, place: str, cause: str) -> None:
        self.place, self.cause = tuple(filter(None, place.split("."))), cause


def require(condition: object, place: str, cause: str) -> None:
    if not condition:
        raise Refusal(place, cause)


@contextmanager
def one_line_errors(code: int) -> Iterator[None]:
    """End the process with `code` and one line, in the place of a traceback."""
    try:
        yield
        return
    except (DispbootError, OSError) as error:
        cause = str(error)
    except MemoryError:
        cause = "out of memory; `dispboot plan` shows what each job needs"
    except KeyboardInterrupt:
        cause = "it was interrupted"
    print(f"error: {cause}", file=sys.stderr)
    raise SystemExit(code)
