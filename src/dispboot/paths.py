"""Paths as users write them: with `~`, `$NAME` or `${NAME}`, in any locale."""

import os
import re
import sys
from pathlib import Path

from dispboot.errors import DispbootError

_VARIABLE = re.compile(r"\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})", re.ASCII)
# Only these characters may stand beside a variable in one component of a path. With any other, such
# as a space or a quote, the component is plain text.
_BESIDE_A_VARIABLE = re.compile(r"[\w.,:+=@%()\[\]-]*")


def expanded(written: str | os.PathLike[str], base: Path = Path()) -> Path:
    """Return the path with its `~` and its variables replaced, relative to `base`.

    A component that exists as it is written is kept, unless it starts the path and can be expanded.
    """
    text, path = os.fspath(written), base
    if not is_nameable(text):
        raise DispbootError(f"{text}: {locale_fault()}")
    for index, name in enumerate(Path(text).parts):
        leads = index == 0 and text.startswith(name)
        exists = os.path.lexists(path / name)
        try:
            path /= name if exists and not leads else _replaced(name, leads)
        except LookupError as lack:
            if not exists:
                raise DispbootError(f"{text}: {lack.args[0]}") from None
            path /= name
    return path


def is_nameable(text: str) -> bool:
    """Tell whether a file can have this name in the present locale."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return False
    return True


def locale_fault() -> str:
    """Return the message for a name that `is_nameable` rejects."""
    encoding = sys.getfilesystemencoding()
    return f"a file cannot have this name in your locale ({encoding}): set PYTHONUTF8=1"


def _replaced(name: str, leads: bool) -> str:
    """Return one component of a path with its variables replaced, and its `~` if it `leads`.

    `leads` says that the component starts the path. Raise a `LookupError` for a home folder or a
    variable that has no value.
    """
    if leads and name.startswith("~"):
        if (home := os.path.expanduser(name)) == name:  # noqa: PTH111
            raise LookupError(f"there is no home folder {name}")
        return home
    if not _BESIDE_A_VARIABLE.fullmatch(_VARIABLE.sub("", name)):
        return name
    # As in a shell, /scratch/$HOME lies within /scratch.
    replaced = _VARIABLE.sub(_value, name)
    return replaced if leads else replaced.lstrip("/")


def _value(variable: re.Match[str]) -> str:
    """Return the value of a matched variable, or raise a `LookupError` if it is unset or empty."""
    name = variable[1] or variable[2]
    if not os.environ.get(name):
        raise LookupError(f"the variable {name} is {'empty' if name in os.environ else 'not set'}")
    return os.environ[name]
