"""Errors that a user can act on. The command line prints them as one line."""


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
