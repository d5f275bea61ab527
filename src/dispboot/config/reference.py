"""Write config/schema.json and docs/config.md from the model in `schema`: `make reference`."""

import inspect
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import yaml

from dispboot.config import cases, document, expressions, ladder, overlay
from dispboot.config.load import RESERVED_NAMES
from dispboot.config.schema import Config, StudyEntry
from dispboot.config.types import MAX_LISTED, Section

_INTRODUCTION = """\
# Config

<!-- Written by `make reference` from src/dispboot/config/schema.py. Edit that, not this. -->

A config is a YAML file of studies. The scattered particle has mass 1. For completion in an editor,
use [config/schema.json](../config/schema.json), which knows the keys as they are spelt here.

```yaml
studies:
  cubic:     # dispboot chooses the sizes
    particles: {b: {mass: 1}}
    bounds: [max g_b]
    accuracy: 1%
  almond:    # the sizes are given
    truncation: {lmax: [16, 24], kmax: 20, smax: 48, ns: 80, nlin: 60}
    dispersion: {collocate_to: auto}
    bounds: [max g0, min g0]
    boundary: {axes: [g0, g2], angles: 48}
```

In the tables, *scan* marks a key whose list makes one case for each value. Wherever a list is
allowed, a single value may stand alone. A key that is left empty takes its default.
"""

_INPUT = f"""\
## What is accepted

- Numbers are exact, with or without quotes: `3.999`, `1e-4`, `4/3`.
- Keys, keywords and goals may be in any case: `Max G0`. A repeated or unknown key is an error.
- Files may be UTF-8 or UTF-16, with any line ends. Tabs may indent, unless their width matters.
  YAML's anchors and `<<` work.
- A study's name is up to 60 letters and digits, with space `.` `_` `+` `-` between them, and is
  none of {", ".join(f"`{name}`" for name in RESERVED_NAMES)}.

`snakemake --configfile FILE` has Snakemake parse the file first, and it takes neither UTF-16 nor
tabs. `snakemake --config campaign=FILE` and `dispboot run FILE` take all of the above.

## Paths

In a config, on the command line and in Python, a path may start with `~` and hold `$NAME` or
`${{NAME}}`. A variable that is unset or empty is refused. A component of the path, between two
slashes, stays as it is written in two cases:

- It has a character other than letters, digits, variables and `_ . , : + - = @ % ( ) [ ]`, such as
  a space or a quote.
- A file of that very name exists. A first component is expanded all the same if it can be; write
  `./$X` to keep it.

## Linear combinations

A goal, a key of `fix` and an axis may each be a linear combination, for every method and solver:

```yaml
studies:
  combined:
    truncation: {{lmax: 16, kmax: 20, smax: 48, ns: 64, nlin: 48}}
    dispersion: {{collocate_to: auto}}
    particles: {{H: {{mass2: 3}}}}
    fix: {{g3 - 1/2*g2: 0}}
    bounds: [max g0 + 8 g2, min g0 - g_H^2/100]
    boundary: {{axes: [g0 + 8 g2, g_H^2]}}
```

- Coefficients are exact, and may be whole numbers, decimals, fractions or powers such as `10^-3`.
  `*` may be left out, brackets are multiplied out, and `1/2 g2` is half of g2.
- A coupling enters squared, as `g_H^2`. On its own, `g_H` is |g| and `g_H^2` is its square.
- A product or a function of observables, and a constant term, are refused. So are held values and
  axes that are not independent.
- Tables keep the order of the terms, and space them evenly: `max g3-0.5*g2` is `max g3 - 0.5 g2`,
  and `max g3-g2/2` is `max g3 - 1/2*g2`. The column `solution` has the name of its file.
- A combination near zero is accurate to about 1e-8 times its largest coefficient.

## Overlay files

`dispboot plan` and the report say what was read, so check the ranges there:
`overlay mine: 3 points, g0 -7 to 2.5, g2 0.0625 to 0.9`.

- The header has the axes' names in any order, also as TeX or with units, or `X,Y`. It may stand
  below a title, or anywhere in the leading comments. A file of two columns needs no header.
- Cells are separated by commas, semicolons, tabs, bars or spaces. The file may also be a list of
  Mathematica, Python or NumPy.
- Numbers may have any length, decimal commas, Fortran's `D`, or Mathematica's `*^` and precision
  marks, or be fractions.
- A comment is a line that starts with `#`, `%`, `!` or `//`, the rest of a row after `#`, or any
  text within `(* *)`.
- A file may hold several curves, separated by blank lines or a new header, or side by side. The
  figure draws no line from one to the next.

A row with NaN or an empty cell is left out, and a first row `0,1` is taken as pandas's header, each
with a note. Units are not converted. A file is refused if it names other observables, if a unit has
a factor such as `10^-3`, or if a comment such as `g2 vs g0` leaves open which column is which.

## Limits

| what | at most |
|---|---|
| cases of a study | {cases.MAX_CASES}, or {ladder.MAX_CASES} without a truncation |
| particles of a study | {cases.MAX_PARTICLES} |
| values in a list | {MAX_LISTED} |
| a combination | {expressions.MAX_CHARACTERS} characters |
| the size of a coefficient, and of its inverse | 1e{expressions.MAX_POWER_OF_TEN} |
| a config file | {document.MAX_MEGABYTES} MB |
| an overlay file | {overlay.MAX_MEGABYTES} MB |

Each size has its own limit, given above. `dispboot plan` shows whether a campaign fits the machine.
"""

# The user chooses the keys of these mappings, so their headings show a placeholder.
_NAMED = {"studies": "studies.NAME", "particles": "particles.NAME"}
_NAMED |= {"fix": "fix.QUANTITY", "resonances": "resonances.NAME"}
_TYPE_WORDS = {"integer": "integer", "string": "text", "boolean": "true or false"}


def generated_files() -> dict[Path, str]:
    """Return the text of each generated file, by its path in the checkout."""
    schema = json.dumps(json_schema(), indent=1, ensure_ascii=False)
    return {Path("config/schema.json"): f"{schema}\n", Path("docs/config.md"): reference_page()}


def json_schema() -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema = dialect | Config.model_json_schema() | {"title": "dispboot config"}
    # For a limit that follows a validator, pydantic writes its own word in the place of the
    # standard one.
    names = {"ge": "minimum", "le": "maximum"}
    return json.loads(
        json.dumps(schema), object_hook=lambda node: {names.get(k, k): v for k, v in node.items()}
    )


def reference_page() -> str:
    """Return docs/config.md, which has a table of keys for each section of the config."""
    parts = [_INTRODUCTION]
    for path, section in _sections("", Config):
        heading = {Config: "Top level", StudyEntry: "A study"}.get(section, f"`{path}`")
        rows = "".join(f"| {' | '.join(row)} |\n" for row in _rows(section))
        table = f"| key | value | default | meaning |\n|---|---|---|---|\n{rows}"
        parts.append(f"## {heading}\n\n{inspect.getdoc(section)}\n\n{table}")
    return "\n".join([*parts, _INPUT])


def _sections(path: str, section: type[Section]) -> Iterator[tuple[str, type[Section]]]:
    """Yield this section and all those within it, each with the key that its heading shows."""
    yield path, section
    for key, field in section.model_fields.items():
        if inner := _section_in(field.annotation):
            yield from _sections(_NAMED.get(key, key), inner)


def _section_in(annotation: Any) -> type[Section] | None:
    """Return the section that a field's type holds, however deeply, or None."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _rows(section: type[Section]) -> Iterator[list[str]]:
    """Yield the cells of each key of a section: its name, value, default and meaning."""
    properties = section.model_json_schema()["properties"]
    defaults = section.model_construct().model_dump(mode="json")
    for key, field in section.model_fields.items():
        inner = _section_in(field.annotation)
        value = "see below" if inner else _value_text(properties[key])
        default = "" if inner else _default_text(defaults.get(key))
        default = "required" if field.is_required() else default
        meaning = field.description or (inner and inner.__doc__) or ""
        yield [f"`{key}`", value, default, " ".join(meaning.split()).replace("|", "\\|")]


def _value_text(schema: dict[str, Any]) -> str:
    """Return what the column "value" says of a key with this JSON schema."""
    if "anyOf" in schema:
        options = [option for option in schema["anyOf"] if option.get("type") != "null"]
        if schema.get("x-scan"):
            return f"{_value_text(options[0])}; *scan*"
        if schema.get("x-either"):
            return " or ".join(map(_value_text, options))
        return _value_text(options[-1])
    if "x-words" in schema:
        return schema["x-words"]
    if "enum" in schema:
        return " or ".join(f"`{word}`" for word in schema["enum"])
    if schema["type"] == "array":
        item = _value_text(schema["items"])
        return f"[{item}, {item if schema.get('maxItems') == 2 else '…'}]"
    if schema["type"] == "object":
        return f"name: {_value_text(schema['additionalProperties'])}"
    return _TYPE_WORDS.get(str(schema["type"]), "number")


def _default_text(default: Any) -> str:
    """Return a default as a user would write it in YAML, or "" if it is empty."""
    if default in (None, [], {}):
        return ""
    text = yaml.safe_dump([default], default_flow_style=True).strip()[1:-1]
    return "`{}`".format(text.replace("'", ""))


if __name__ == "__main__":
    for file, text in generated_files().items():
        file.write_text(text, encoding="utf-8")
        print(f"wrote {file}")
