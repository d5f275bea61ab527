"""Load checked studies from config files or from a mapping.

Any fault is found here, before work starts, and raised as a `ConfigError` of one line.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from dispboot import paths
from dispboot.config.document import Document, Layers, Place, read_document
from dispboot.config.overlay import read_curve
from dispboot.config.schema import Config
from dispboot.config.study import Study, resolve
from dispboot.config.types import suggestion
from dispboot.errors import ConfigError, DispbootError, Refusal, require

# A study's folder stands beside these folders and files of the campaign, so no study may have one
# of their names.
RESERVED_NAMES = ("tables", "programs", "logs", "published", "report.html")
# These texts replace pydantic's messages, by the type of its error.
_CAUSES = {
    "missing": "this key is missing",
    "model_type": "expected keys with values here",
    "dict_type": "expected keys with values here",
    "list_type": "expected a list in [brackets]",
    "string_type": "expected text here",
    "too_short": "needs at least {min_length} entries; got {actual_length}",
    "too_long": "the limit is {max_length} entries",
    "less_than_equal": "the limit is {le}; got {input}",
    "greater_than_equal": "must be at least {ge}; got {input}",
}


@dataclass(frozen=True)
class Loaded:
    """A checked config, whose paths are absolute, and its studies by name."""

    config: Config
    studies: dict[str, Study]


def load_file(*files: Path, overrides: Mapping[str, Any] | None = None) -> Loaded:
    """Load config files. Later ones override earlier ones key by key, and `overrides` all."""
    layers = [read_document(file) for file in files]
    return _load([*layers, Document("config", overrides)] if overrides else layers)


def load_mapping(data: Any) -> Loaded:
    return _load([Document("config", data)])


def _load(layers: list[Document]) -> Loaded:
    document = Layers(layers)
    try:
        config = _with_absolute_paths(Config.model_validate(document.data or {}), document)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        place = [*error["loc"], *([error["ctx"]["key"]] if error["type"] == "at_key" else [])]
        raise document.error(_shown(place), _cause(error)) from None

    studies: dict[str, Study] = {}
    for name, entry in config.studies.items():
        try:
            # Some file systems do not tell upper case from lower case.
            taken = [*RESERVED_NAMES, *(other.casefold() for other in studies)]
            require(name.casefold() not in taken, "", "this name is taken by another folder")
            require(paths.is_nameable(name), "", paths.locale_fault())
            for other in entry.compare:
                hint = suggestion(other, config.studies)
                require(other in config.studies, "compare", f"no study {other!r}; {hint}")
                require(other != name, "compare", "a study cannot be compared with itself")
            study = resolve(name, entry)
        except Refusal as refusal:
            raise document.error(_shown(["studies", name, *refusal.place]), refusal.cause) from None
        curves = []
        for index, overlay in enumerate(entry.overlay):
            assert study.axes
            x, y = study.axes
            try:
                curves.append(read_curve(Path(overlay.file), (x.name, y.name)))
            except ConfigError as unread:
                raise document.error(("studies", name, "overlay", index), str(unread)) from None
        studies[name] = replace(study, curves=tuple(curves))
    return Loaded(config, studies)


def _cause(error: ErrorDetails) -> str:
    """Return the cause of one of pydantic's errors, in words for the user."""
    if error["type"] in _CAUSES:
        return _CAUSES[error["type"]].format(**error.get("ctx", {}), input=error["input"])
    cause = error["msg"].removeprefix("Value error, ")
    if cause.startswith("Input should") and isinstance(error["input"], str | int):
        return f"{cause.replace('Input should', 'must')}; got {error['input']!r}"
    return cause


def _shown(place: list[str | int]) -> Place:
    """Return the place in the file that corresponds to a place in the schema.

    The unnamed truncation "#i" is item i of a list in the file. The step "[key]" is pydantic's mark
    of a fault in a key rather than in its value.
    """
    keys = (key for key in place if key != "[key]")
    return tuple(int(str(key)[1:]) if re.fullmatch(r"#\d+", str(key)) else key for key in keys)


def _with_absolute_paths(config: Config, document: Layers) -> Config:
    """Return the config with each of its paths made absolute.

    A relative path starts from the folder of the file that gives it, or else the working folder.
    """

    def located(text: str, *place: str) -> str:
        try:
            return str(paths.expanded(text, document.giving(place).folder))
        except DispbootError as error:
            raise document.error(place, str(error)) from None

    data = config.model_dump(exclude_unset=True)
    for name, study in data["studies"].items():
        for overlay in study.get("overlay", []):
            overlay["file"] = located(overlay["file"], "studies", name, "overlay")
        if table := study.get("phase_shifts"):
            table["file"] = located(table["file"], "studies", name, "phase_shifts")
    if config.tables.folder:
        data["tables"]["folder"] = located(config.tables.folder, "tables", "folder")
    if config.sdpb.container and "://" not in config.sdpb.container:
        data["sdpb"]["container"] = located(config.sdpb.container, "sdpb", "container")
    return Config.model_validate(data)
