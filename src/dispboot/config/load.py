"""From a file or a mapping to checked studies. Every refusal is one line, before any work."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dispboot.config.document import Document, read_document
from dispboot.config.overlay import read_curve
from dispboot.config.problems import Refusal, require
from dispboot.config.schema import Config
from dispboot.config.study import Study, resolve
from dispboot.config.types import suggestion

# The campaign's own folders and files, beside those of the studies.
RESERVED_NAMES = ("tables", "programs", "logs", "published", "report.html")
_CAUSES = {
    "missing": "this key is missing",
    "model_type": "expected keys with values here",
    "dict_type": "expected keys with values here",
    "list_type": "expected a list in [brackets]",
    "string_type": "expected text here",
}


@dataclass(frozen=True)
class Loaded:
    """`config` has its paths made absolute."""

    config: Config
    studies: dict[str, Study]


def load_file(path: Path) -> Loaded:
    return _load(read_document(path), path.absolute().parent)


def load_mapping(data: Any) -> Loaded:
    """Paths are relative to the working folder."""
    return _load(Document("config", data), Path.cwd())


def _load(document: Document, folder: Path) -> Loaded:
    try:
        config = _with_absolute_paths(Config.model_validate(document.data or {}), folder)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        place = [*error["loc"], *([error["ctx"]["key"]] if error["type"] == "at_key" else [])]
        shown = tuple(key for key in place if not str(key).startswith(("#", "[key]")))
        cause = _CAUSES.get(error["type"], error["msg"].removeprefix("Value error, "))
        if cause.startswith("Input should") and isinstance(error["input"], str | int):
            cause = f"{cause.replace('Input should', 'must')}; got {error['input']!r}"
        raise document.error(shown, cause) from None

    studies: dict[str, Study] = {}
    for name, entry in config.studies.items():
        try:
            taken = [*RESERVED_NAMES, *(other.casefold() for other in studies)]
            require(name.casefold() not in taken, "", "this name is taken by another folder")
            for other in entry.compare:
                hint = suggestion(other, config.studies)
                require(other in config.studies, "compare", f"no study {other!r}; {hint}")
                require(other != name, "compare", "a study cannot be compared with itself")
            studies[name] = study = resolve(name, entry)
        except Refusal as refusal:
            raise document.error(("studies", name, *refusal.place), refusal.cause) from None
        for overlay in entry.overlay:
            assert study.axes
            read_curve(Path(overlay.file), study.axes)
    return Loaded(config, studies)


def _with_absolute_paths(config: Config, folder: Path) -> Config:
    def located(text: str) -> str:
        return str(folder / (Path.home() / text[2:] if text.startswith("~/") else text))

    data = config.model_dump(exclude_unset=True)
    for study in data["studies"].values():
        for overlay in study.get("overlay", []):
            overlay["file"] = located(overlay["file"])
    if config.tables.folder:
        data["tables"]["folder"] = located(config.tables.folder)
    return Config.model_validate(data)
