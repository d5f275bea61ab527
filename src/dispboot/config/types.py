"""The value types and the base class from which `schema` builds its pydantic model."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    WrapSerializer,
    model_validator,
)
from pydantic_core import PydanticCustomError

from dispboot.config.text import duration, exact_number, key_form, share, whole_number
from dispboot.exact import exact_text

T = TypeVar("T")
# The limit on the length of a list is a choice, which refuses a runaway range early.
MAX_LISTED = 1000
# A key that asks for a number of dimensions gets its own refusal, in any of these spellings.
_DIMENSION = r"(space_?time_?|spatial_?|n_?|num_?)?(d|dims?|dimension\w*)|space_?time"
# Names become parts of file names, for which most file systems allow 255 bytes.
_MAX_NAME_BYTES = 200


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a hint for an unknown word: the closest of the choices, or else all of them."""
    options = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), options, n=1)
    return f"did you mean {options[close[0]]}?" if close else f"use {', '.join(options.values())}"


def at_key(key: str, cause: str) -> PydanticCustomError:
    """Return an error about one key of the mapping that is being checked, for `load` to place."""
    return PydanticCustomError("at_key", "{cause}", {"key": key, "cause": cause})


class Section(BaseModel):
    """A mapping of the config. Keys may be in any case, with - for _. An empty one is left out."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)
    # This is the advice for keys that a user may expect here, but that belong elsewhere.
    _hints: ClassVar[dict[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        """Return the data with the schema's spelling of each key. Refuse an unknown key."""
        if not isinstance(data, dict):
            return data
        known: dict[str, Any] = {}
        for key, value in data.items():
            name = key_form(key)
            if name not in cls.model_fields:
                if re.fullmatch(_DIMENSION, name):
                    raise at_key(key, "only four dimensions are served, so leave this key out")
                hint = "put a space after the colon" if ":" in name else cls._hints.get(name)
                raise at_key(key, f"unknown key; {hint or suggestion(name, cls.model_fields)}")
            if name in known:
                raise at_key(key, "repeated key")
            known[name] = value
        return {name: value for name, value in known.items() if value is not None}


def _as_list(value: Any) -> Any:
    values = list(value) if isinstance(value, list | tuple) else [value]
    if len(values) > MAX_LISTED:
        raise ValueError(f"the list has {len(values)} values, and the limit is {MAX_LISTED}")
    return values


def _distinct(values: list[Any]) -> list[Any]:
    for index, value in enumerate(values):
        if value in values[:index]:
            shown = exact_text(value) if isinstance(value, Fraction) else value
            raise ValueError(f"{shown} is listed twice")
    return values


def _not_empty(values: list[Any]) -> list[Any]:
    if not values:
        raise ValueError("the list is empty")
    return values


def _keyword(value: Any) -> Any:
    return key_form(value) if isinstance(value, str) else value


def _exact_or_auto(value: Any) -> Fraction | str:
    if _keyword(value) == "auto":
        return "auto"
    try:
        return exact_number(value)
    except ValueError as error:
        raise ValueError(f"give one number, or auto; {error}") from None


def _name(pattern: str, rule: str) -> AfterValidator:
    """Return a validator of names that match the pattern. `rule` says it in words."""

    def check(name: str) -> str:
        name = unicodedata.normalize("NFC", name)
        if not re.fullmatch(pattern, name) or len(name.encode()) > _MAX_NAME_BYTES:
            raise ValueError(f"a name {rule}, and has at most 60 characters")
        return name

    return AfterValidator(check)


def _dumped(number: Fraction) -> int | str:
    """Return a number as it is written to a config: an integer, or else exact text."""
    return int(number) if number.denominator == 1 else exact_text(number)


def _alone_if_single(values: list[Any], usual: Any) -> Any:
    written = usual(values)
    return written[0] if len(written) == 1 else written


def _duration_text(seconds: Fraction) -> str:
    return f"{exact_text(seconds)} s" if seconds % 60 else f"{seconds // 60} min"


class _OneOrMore:
    """An annotation that lets the JSON schema accept a single value in the place of a list."""

    def __get_pydantic_json_schema__(self, core_schema: Any, handler: Any) -> dict[str, Any]:
        listed = handler(core_schema)
        return {"anyOf": [listed["items"], listed]}


class _Scan:
    """An annotation that marks a scanned list in the JSON schema, for `reference` to find."""

    def __get_pydantic_json_schema__(self, core_schema: Any, handler: Any) -> dict[str, Any]:
        return handler(core_schema) | {"x-scan": True}


_EXACT_SCHEMA = {"type": ["number", "string"], "pattern": r"^[-+0-9.eE/ ]+$"}
# An `Exact` number is read as a fraction, and is never rounded.
Exact = Annotated[
    Fraction, PlainValidator(exact_number), PlainSerializer(_dumped), WithJsonSchema(_EXACT_SCHEMA)
]
ExactOrAuto = Annotated[
    Fraction | Literal["auto"],
    PlainValidator(_exact_or_auto),
    PlainSerializer(lambda value: value if value == "auto" else _dumped(value)),
    WithJsonSchema({"anyOf": [_EXACT_SCHEMA, {"enum": ["auto"]}], "x-either": True}),
]
Share = Annotated[
    Fraction,
    PlainValidator(share),
    PlainSerializer(lambda value: f"{exact_text(100 * value)}%"),
    WithJsonSchema({"type": ["number", "string"], "x-words": "a share, as `1%` or `0.01`"}),
]
# A `Duration` is in seconds.
Duration = Annotated[
    Fraction,
    PlainValidator(duration),
    PlainSerializer(_duration_text),
    WithJsonSchema({"type": "string", "x-words": "a time, as `20 min` or `2 h`"}),
]
Whole = Annotated[int, BeforeValidator(whole_number)]
# A `Keyword` may be written in any case.
Keyword = BeforeValidator(_keyword)
# A `Listed` value is a list, or a single value that stands for one. A `Distinct` list is not empty
# and repeats no value. A `Scanned` list is such a list that makes one case for each value.
Listed = Annotated[list[T], BeforeValidator(_as_list), _OneOrMore()]
Distinct = Annotated[Listed[T], AfterValidator(_not_empty), AfterValidator(_distinct)]
Scanned = Annotated[Distinct[T], _Scan()]
# `Several` is scanned too, and a single value of it is written back without its list.
Several = Annotated[Scanned[T], WrapSerializer(_alone_if_single)]
StudyName = Annotated[
    str,
    _name(r"[^\W_](?:[\w .+-]{0,58}\w)?", "is letters and digits, with space . _ + - between them"),
]
ParticleName = Annotated[str, _name(r"[^\W_][\w*'+]{0,59}", "is letters and digits, with _ * ' +")]
