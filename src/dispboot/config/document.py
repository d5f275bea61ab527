"""YAML as plain data with the line of every key. Scalars stay text, so that none is rounded."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from dispboot.config.text import UNREADABLE, key_form, plain_typography, read_text
from dispboot.errors import ConfigError

Place = tuple[str | int, ...]

MAX_MEGABYTES = 1
# Aliases can make a small file expand without bound.
_MAX_VALUES = 200_000
_MAX_DEPTH = 20


@dataclass
class Document:
    name: str
    data: Any = None
    folder: Path = field(default_factory=Path.cwd)  # that its paths are relative to
    lines: dict[Place, int] = field(default_factory=dict)

    def error(self, place: Place, cause: str) -> ConfigError:
        """One line that names the file, the place and the cause."""
        written = _as_written(self.data, place) if self.data else place
        line = f", line {self.lines[written]}" if written and written in self.lines else ""
        keys = ".".join(key for key in place if isinstance(key, str))
        message = f"{self.name}{line}: {keys + ': ' if keys else ''}{cause}"
        return ConfigError(" ".join(message.splitlines()))


class Layers:
    """Documents, each laid over those before it."""

    def __init__(self, documents: list[Document]) -> None:
        self._documents, self.data = documents, reduce(_merged, (d.data for d in documents))

    def giving(self, place: Place) -> Document:
        """The last one that says most of a place."""
        return max(reversed(self._documents), key=lambda d: len(_as_written(d.data, place)))

    def error(self, place: Place, cause: str) -> ConfigError:
        return self.giving(place).error(place, cause)


def _merged(lower: Any, upper: Any) -> Any:
    if not (isinstance(lower, Mapping) and isinstance(upper, Mapping)):
        return lower if upper is None else upper
    return {**lower, **{key: _merged(lower.get(key), value) for key, value in upper.items()}}


def _as_written(data: Any, place: Place) -> Place:
    """The nearest place in the data, which may spell keys otherwise and leave out lists."""
    found: Place = ()
    for key in place:
        keys = list(
            range(len(data)) if isinstance(data, list) else data if isinstance(data, dict) else ()
        )
        for match in (
            [key] if key in keys else [k for k in keys if key_form(k) == key_form(key)][:1]
        ):
            found, data = (*found, match), data[match]
    return found


def yaml_text(data: Any) -> str:
    """What `read_document` reads back unchanged, even a path with a typographic dash in it."""
    options: dict[str, Any] = {"sort_keys": False, "default_flow_style": None, "width": 100}
    text = yaml.safe_dump(data, allow_unicode=True, **options)
    return text if plain_typography(text) == text else yaml.safe_dump(data, **options)


def assignments(words: Sequence[str]) -> dict[str, Any]:
    """KEY=VALUE, as on Snakemake's command line."""
    if stray := [word for word in words if "=" not in word]:
        raise ConfigError(f"--config takes KEY=VALUE; got {stray[0]!r}. Put targets before it")
    pairs = (word.split("=", 1) for word in words)
    return reduce(_merged, ({key: _parse("--config", value).data} for key, value in pairs), {})


def read_document(path: Path) -> Document:
    text = read_text(path, MAX_MEGABYTES)
    # YAML forbids tabs in indentation. Take them if their width does not change the meaning.
    readings, errors = [], []
    for width in (2, 4, 8) if "\t" in text else (2,):
        try:
            readings.append(_parse(str(path), text.expandtabs(width)))
        except ConfigError as error:
            errors.append(error)
    if readings and all(set(other.lines) == set(readings[0].lines) for other in readings):
        return replace(readings[0], folder=path.absolute().parent)
    tab = re.search(r"^[ -]*\t", text, re.MULTILINE)
    if tab and (readings or re.search(r"^ +[^\s#]", text, re.MULTILINE)):
        line = text[: tab.end()].count("\n") + 1
        raise ConfigError(f"{path}, line {line}: tabs and spaces are mixed; indent with spaces")
    raise errors[0]


def _parse(name: str, text: str) -> Document:
    document = Document(name)
    try:
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        start = error.context_mark
        context = f" ({error.context} from line {start.line + 1})" if start else ""
        line = error.problem_mark.line + 1
        raise ConfigError(f"{name}, line {line}: not YAML: {error.problem}{context}") from error
    except (yaml.YAMLError, RecursionError) as error:
        raise ConfigError(f"{name}: not a YAML text file") from error
    document.data = None if root is None else _plain(root, (), document)
    return document


def _plain(node: Any, place: Place, document: Document) -> Any:
    document.lines.setdefault(place, node.start_mark.line + 1)
    if len(place) > _MAX_DEPTH or len(document.lines) > _MAX_VALUES:
        raise document.error(place[:1], "nested too deeply or too large")
    if isinstance(node, yaml.ScalarNode):
        return None if node.tag.endswith(":null") else _text(node, place, document)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*place, index), document) for index, item in enumerate(node.value)]
    own: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for key_node, value_node in node.value:
        if not isinstance(key_node, yaml.ScalarNode):
            raise document.error(place, "a key must be plain text")
        key = unicodedata.normalize("NFC", _text(key_node, place, document))
        if key.isdigit() and value_node.value == "" and node.flow_style:
            raise document.error(place, f"a stray {key} after a comma: write decimals with a point")
        first = document.lines.get((*place, key))
        document.lines[(*place, key)] = key_node.start_mark.line + 1
        if key in own:
            raise document.error((*place, key), f"repeated key, first given on line {first}")
        value = _plain(value_node, (*place, key), document)
        if key != "<<":
            own[key] = value
            continue
        for source in value if isinstance(value, list) else [value]:
            if not isinstance(source, dict):
                raise document.error((*place, key), "only mappings can be merged")
            merged = source | merged
    return merged | own


def _text(node: Any, place: Place, document: Document) -> str:
    if UNREADABLE in node.value:
        line = node.start_mark.line + 1
        raise ConfigError(f"{document.name}, line {line}: unknown encoding; save it as UTF-8")
    return node.value.strip()
