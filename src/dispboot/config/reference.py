"""Write config/schema.json and docs/config.md from the model in `schema`: `make reference`."""

import inspect
import json
import re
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

A config is a YAML file that describes one or more studies. This page lists all its keys, and
assumes that you have run [a first study](first-study.md). Masses are in units of the scattered
particle's mass, and an energy is a value of s; see the [conventions](conventions.md).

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

A key that is marked *scan* takes a list, and the study then has one case for each value. Wherever a
list is allowed, you may write a single value without brackets. A key that is left empty takes its
default. An editor can complete the keys from [config/schema.json](../config/schema.json), which
knows them only as they are spelt here.
"""

_INPUT = f"""\
## What is accepted

- Numbers are read exactly, with or without quotes. You may write `3.999`, `1e-4` or `4/3`.
- Keys, keywords and goals may be in upper or lower case, as in `Max G0`. A repeated or unknown key
  is an error.
- A file may be in UTF-8 or UTF-16, with any line ends. You may indent with tabs, unless the meaning
  would depend on their width. YAML's anchors and `<<` work.
- A study's name has up to 60 letters and digits, and may have spaces, `.`, `_`, `+` or `-` between
  them. It must not be one of {", ".join(f"`{name}`" for name in RESERVED_NAMES)}.

All of this holds for `dispboot run FILE` and for `snakemake --config campaign=FILE`. With
`snakemake --configfile FILE`, Snakemake parses the file first, and accepts neither UTF-16 nor tabs.

## Paths

A path may start with `~`, and may contain environment variables as `$NAME` or `${{NAME}}`. That is
so in a config, on the command line and in Python. A variable that is unset or empty is refused. A
component of a path, which is the text between two slashes, is left as it is written in two cases:

- It has a character other than letters, digits, variables and `_ . , : + - = @ % ( ) [ ]`, such as
  a space or a quote.
- A file of that very name exists. This does not protect the first component, which is expanded
  whenever it can be. Write `./$X` to keep it.

## Linear combinations

A goal, a key of `fix` and an axis of a boundary may each be a linear combination of observables.
This works with every method and every solver:

```yaml
studies:
  combined:
    particles: {{H: {{mass2: 3}}}}
    fix: {{g3 - 1/2*g2: 0}}
    bounds: [max g0 + 8 g2, min g0 - g_H^2/100]
    boundary: {{axes: [g0 + 8 g2, g_H^2]}}
```

- Coefficients are exact. They may be whole numbers, decimals, fractions or powers such as `10^-3`.
  You may leave out `*`, so `1/2 g2` is half of `g2`. Brackets are multiplied out.
- A coupling enters a combination squared, as `g_H^2`, because the amplitude is linear in that. On
  its own, `g_H` is the coupling's absolute value, and `g_H^2` is its square.
- dispboot refuses a product or a function of observables, and a constant term. It also refuses held
  quantities and axes that are not linearly independent.
- The tables of results keep the order of your terms, but space them evenly. So `max g3-0.5*g2`
  becomes `max g3 - 0.5 g2`, and `max g3-g2/2` becomes `max g3 - 1/2*g2`. To find the solution file
  of such a goal, read the column `solution`.
- A combination whose value is near zero is accurate to about 1e-8 times its largest coefficient.

## Overlay files

An overlay file is a table of points, and may come from almost any program or spreadsheet.
`dispboot plan` and the report say what was read, in a line such as
`overlay mine: 3 points, g0 -7 to 2.5, g2 0.0625 to 0.9`. Check the ranges there.

- The header names the axes in any order, or is `X,Y`. The names may be in TeX, and may have units.
  The header may stand below a title, or anywhere in the leading comments. A file of two columns
  needs no header.
- Cells are separated by commas, semicolons, tabs, bars or spaces. The file may also be a list as
  Mathematica, Python or NumPy prints it.
- A number may have any length, and may be a fraction. It may have a decimal comma, Fortran's `D`,
  or Mathematica's `*^` and precision marks.
- A comment is a line that starts with `#`, `%`, `!` or `//`, the rest of a row after `#`, or any
  text within `(* *)`.
- A file may hold several curves. They may stand side by side, or be separated by blank lines or by
  a new header. The figure draws no line from one curve to the next.

A row with NaN or an empty cell is left out, and a first row `0,1` is taken as the header that
pandas writes. dispboot prints a note in both cases. It does not convert units. It refuses a file
that names other observables than the axes, or has a unit with a factor such as `10^-3`. It also
refuses one in which a comment such as `g2 vs g0` leaves open which column is which.

## Limits

A config that passes one of these limits is refused.

| what | at most |
|---|---|
| cases of a study | {cases.MAX_CASES}, or {ladder.MAX_CASES} without a truncation |
| particles of a study | {cases.MAX_PARTICLES} |
| values in a list | {MAX_LISTED} |
| a combination | {expressions.MAX_CHARACTERS} characters |
| the size of a coefficient, and of its inverse | 1e{expressions.MAX_POWER_OF_TEN} |
| a config file | {document.MAX_MEGABYTES} MB |
| an overlay file | {overlay.MAX_MEGABYTES} MB |

Each size also has a limit, which stands with its key. `dispboot plan` shows whether the jobs of a
config fit the machine.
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
    """Return docs/config.md: a table of keys for each section, and then their explanations."""
    parts = [_INTRODUCTION]
    for path, section in _sections("", Config):
        rows = "".join(f"| {' | '.join(row)} |\n" for row in _rows(section))
        table = f"| key | value | default | meaning |\n|---|---|---|---|\n{rows}"
        parts.append(f"## {_heading(path, section)}\n\n{inspect.getdoc(section)}\n\n{table}")
        texts = (field.description or "" for field in section.model_fields.values())
        parts += [f"{paragraph}\n" for text in texts for paragraph in text.split("\n\n")[1:]]
    return "\n".join([*parts, _INPUT])


def _heading(path: str, section: type[Section]) -> str:
    return {Config: "Top level", StudyEntry: "A study"}.get(section, f"`{path}`")


def _link_to(key: str, section: type[Section]) -> str:
    """Return a link to the heading of the section that this key holds."""
    anchor = re.sub(r"[`.]", "", _heading(_NAMED.get(key, key), section))
    return f"[see below](#{anchor.lower().replace(' ', '-')})"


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
        value = _link_to(key, inner) if inner else _value_text(properties[key])
        default = "" if inner else _default_text(defaults.get(key))
        default = "required" if field.is_required() else default
        meaning = (field.description or (inner and inner.__doc__) or "").partition("\n\n")[0]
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
