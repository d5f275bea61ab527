"""Read YAML as plain data, and remember the line of every key for the error messages.

Numbers stay text, so that none is rounded before `schema` reads it as an exact fraction.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from dispboot.config.calls import is_cut_short
from dispboot.config.text import UNREADABLE, key_form, plain_typography, read_text
from dispboot.errors import ConfigError

# A place is the path to a value from the top of a document, as keys and indices of lists.
Place = tuple[str | int, ...]

# A larger file is refused unread. This limit and the next two are choices, far above any real need.
MAX_MEGABYTES = 1
# YAML's aliases can make a small file expand without bound, or hold itself.
_MAX_VALUES, _MAX_DEPTH = 200_000, 20
# Editors usually show a tab with one of these widths.
_TAB_WIDTHS = (2, 4, 8)
_NO_PAIR: tuple[Any, Any] = (None, None)


@dataclass
class Document:
    """The data of a config file or mapping, with the line on which each place starts."""

    name: str  # what error messages call it
    data: Any = None
    folder: Path = field(default_factory=Path.cwd)  # the base of its relative paths
    lines: dict[Place, int] = field(default_factory=dict)

    def error(self, place: Place, cause: str) -> ConfigError:
        """Return an error of one line that names the file, the place and the cause."""
        written = _as_written(self.data, place) if self.data else place
        line = f", line {self.lines[written]}" if written and written in self.lines else ""
        # The value of an entry of `fix` usually stands alone, and then its key is not named.
        named = (key for key in place if key != "value" or key in written)
        keys = ".".join(key for key in named if isinstance(key, str))
        message = f"{self.name}{line}: {keys + ': ' if keys else ''}{cause}"
        return ConfigError(" ".join(message.splitlines()))


class Layers:
    """Several documents merged key by key, where a later one overrides those before it."""

    def __init__(self, documents: list[Document]) -> None:
        self._documents, self.data = documents, reduce(_merged, (d.data for d in documents))

    def giving(self, place: Place) -> Document:
        """Return the document that has most of the path `place`, and the last of several such."""
        return max(reversed(self._documents), key=lambda d: len(_as_written(d.data, place)))

    def error(self, place: Place, cause: str) -> ConfigError:
        return self.giving(place).error(place, cause)


def _merged(lower: Any, upper: Any) -> Any:
    """Return `lower` overridden by `upper`. Mappings merge by key, and None overrides nothing."""
    if not (isinstance(lower, Mapping) and isinstance(upper, Mapping)):
        return lower if upper is None else upper
    return {**lower, **{key: _merged(lower.get(key), value) for key, value in upper.items()}}


def _as_written(data: Any, place: Place) -> Place:
    """Return as much of the path `place` as the data have, in the user's spelling.

    A place in the schema may have steps that the file lacks, such as the index of a list whose
    single value stands alone. Those steps are skipped.
    """
    found: Place = ()
    for key in place:
        container = data if isinstance(data, dict | list) else []
        keys = list(container if isinstance(container, dict) else range(len(container)))
        matches = [key] if key in keys else [k for k in keys if key_form(k) == key_form(key)]
        if matches:
            found, data = (*found, matches[0]), data[matches[0]]
    return found


def yaml_text(data: Any) -> str:
    """Return YAML that `read_document` reads back unchanged.

    Reading replaces typographic dashes and quotes by plain ones. So if the data have any, as a path
    may, all characters beyond ASCII are written as escapes.
    """
    options: dict[str, Any] = {"sort_keys": False, "default_flow_style": None, "width": 100}
    text = yaml.safe_dump(data, allow_unicode=True, **options)
    return text if plain_typography(text) == text else yaml.safe_dump(data, **options)


def assignments(words: Sequence[str]) -> dict[str, Any]:
    """Return the mapping that words KEY=VALUE give, as after Snakemake's `--config`."""
    if stray := [word for word in words if "=" not in word]:
        raise ConfigError(f"--config takes KEY=VALUE; got {stray[0]!r}. Put targets before it")
    pairs = (word.split("=", 1) for word in words)
    return reduce(_merged, ({key: _parse("--config", value).data} for key, value in pairs), {})


def read_document(path: Path) -> Document:
    """Return the document in a YAML file.

    YAML forbids tabs in indentation. They are accepted here if every usual tab width at which the
    file can be parsed gives it the same structure.
    """
    text = read_text(path, MAX_MEGABYTES)
    readings, errors = [], []
    for width in _TAB_WIDTHS if "\t" in text else _TAB_WIDTHS[:1]:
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
    """Return a YAML node as dicts, lists, text and None, and note its lines in `document`."""
    document.lines.setdefault(place, node.start_mark.line + 1)
    if len(place) > _MAX_DEPTH or len(document.lines) > _MAX_VALUES:
        raise document.error(place[:1], "nested too deeply or too large")
    if isinstance(node, yaml.ScalarNode):
        return None if node.tag.endswith(":null") else _text(node, place, document)
    if isinstance(node, yaml.SequenceNode):
        items = _rejoined([(item, item) for item in node.value], node.flow_style)
        return [_plain(item, (*place, i), document) for i, (item, _) in enumerate(items)]
    own: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for key_node, value_node in _rejoined(node.value, node.flow_style):
        if not isinstance(key_node, yaml.ScalarNode):
            raise document.error(place, "a key must be plain text")
        key = unicodedata.normalize("NFC", _text(key_node, place, document))
        # YAML reads {smax: 12,5} as the key smax and a key 5 without a value.
        if key.isdigit() and value_node.value == "" and node.flow_style:
            raise document.error(place, f"a stray {key} after a comma: write decimals with a point")
        first = document.lines.get((*place, key))
        document.lines[(*place, key)] = key_node.start_mark.line + 1
        if key in own:
            raise document.error((*place, key), f"repeated key, first given on line {first}")
        value = _plain(value_node, (*place, key), document)
        # The key << merges other mappings into this one. Its own keys win, then the earlier
        # sources.
        if key != "<<":
            own[key] = value
            continue
        for source in value if isinstance(value, list) else [value]:
            if not isinstance(source, dict):
                raise document.error((*place, key), "only mappings can be merged")
            merged = source | merged
    return merged | own


def _rejoined(pairs: list[tuple[Any, Any]], is_in_brackets: bool) -> list[tuple[Any, Any]]:
    """Return pairs of nodes, with the pieces of a name such as M(2, 1) joined again.

    Within [] or {}, YAML ends an item or a key at each comma. The first nodes of the pairs are
    those items or keys, and a joined pair has the second node of its last piece.
    """
    joined: list[tuple[Any, Any]] = []
    for first, second in pairs:
        last, its_second = joined[-1] if joined and is_in_brackets else _NO_PAIR
        are_text = isinstance(last, yaml.ScalarNode) and isinstance(first, yaml.ScalarNode)
        if are_text and is_cut_short(last.value) and (its_second is last or not its_second.value):
            whole = yaml.ScalarNode(last.tag, f"{last.value}, {first.value}", last.start_mark)
            joined[-1] = whole, whole if second is first else second
        else:
            joined.append((first, second))
    return joined


def _text(node: Any, place: Place, document: Document) -> str:
    """Return the text of a scalar node, or refuse it if it has a byte that was not decoded."""
    if UNREADABLE in node.value:
        line = node.start_mark.line + 1
        raise ConfigError(f"{document.name}, line {line}: unknown encoding; save it as UTF-8")
    return node.value.strip()
