"""Turn the arguments of `solve` into a config with one study and those that it is compared with."""

import os
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from dispboot.config.load import Loaded, load_file, load_mapping
from dispboot.config.types import MAX_LISTED, suggestion
from dispboot.errors import ConfigError
from dispboot.paths import expanded

DEFAULT_NAME = "study"
# Containers may be nested this deeply, as in a config file. The limit stops at one that holds
# itself.
_MAX_DEPTH = 20


def load_study(study: Any, name: str | None) -> tuple[Loaded, str]:
    """Return the config of the study that the arguments of `solve` mean, and the study's name.

    A config is checked whole, as by `dispboot run`, even if only one of its studies is wanted.
    """
    if isinstance(study, tuple) and len(study) == 2 and name is None:
        study, name = study
    if name is not None and not isinstance(name, str):
        raise ConfigError(f"a study's name is text; got {type(name).__name__}")
    if isinstance(study, str | os.PathLike):
        loaded = load_file(expanded(study))
    elif not isinstance(study, Mapping):
        raise ConfigError(
            "a study is a mapping such as {'bounds': ['max g0']}, or the "
            f"path of a config file, with name=...; got {type(study).__name__}"
        )
    elif "studies" in study:
        loaded = load_mapping(_plain(study))
    else:
        loaded = load_mapping({"studies": {DEFAULT_NAME if name is None else name: _plain(study)}})
        name = None
    if name is None and len(loaded.studies) > 1:
        choices = ", ".join(map(repr, loaded.studies))
        raise ConfigError(f"the config has several studies: choose with name=, one of {choices}")
    name = next(iter(loaded.studies)) if name is None else name
    if name not in loaded.studies:
        raise ConfigError(f"no study {name!r}; {suggestion(name, loaded.studies)}")
    return _only(loaded, name), name


def _only(loaded: Loaded, name: str) -> Loaded:
    """Return the config with only this study and those that it needs for `compare`."""
    needed = [name]
    # The list grows while it is walked, so it also gets the studies that those compare with.
    for own in needed:
        needed += [other for other in loaded.studies[own].entry.compare if other not in needed]
    studies = {own: study for own, study in loaded.studies.items() if own in needed}
    entries = {own: study.entry for own, study in studies.items()}
    return Loaded(loaded.config.model_copy(update={"studies": entries}), studies)


def _plain(value: Any, depth: int = 0) -> Any:
    """Return the value as YAML would give it: a range or an array as a list, and a path as text."""
    if depth > _MAX_DEPTH:
        raise ConfigError("the study is nested too deeply")
    if isinstance(value, Mapping):
        return {str(key): _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    is_single = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    if is_single or not isinstance(value, Iterable):
        return value
    # One value past the limit is enough for the schema to refuse a list, even an endless one.
    return [_plain(item, depth + 1) for item in islice(value, MAX_LISTED + 1)]
