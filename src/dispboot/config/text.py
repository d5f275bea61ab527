"""Read text files and numbers in the many forms in which people save and type them."""

import codecs
import re
from fractions import Fraction
from pathlib import Path

from dispboot.errors import ConfigError

# These are the byte order marks. That of UTF-32 starts like that of UTF-16, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Word processors and PDF viewers put these in the place of plain characters. The last three are
# invisible, and are dropped.
_TYPOGRAPHY = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "−": "-", "–": "-", "“": '"', "”": '"', "‘": "'", "’": "'"}
    | dict.fromkeys("\ufeff\u200b\x1a")
)
DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
_NUMBER = re.compile(rf"({DECIMAL})(?:\s*/\s*({DECIMAL}))?", re.IGNORECASE | re.ASCII)
# Decoding puts this character in the place of a byte from an unknown code page. It is harmless in a
# comment or a title.
UNREADABLE = "\ufffd"
# A number must have fewer characters than this, and lie between these sizes unless it is 0. The
# limits are choices that keep exact arithmetic cheap, and every number within the range of a float.
_TOO_MANY_CHARACTERS, _TOO_SMALL, _TOO_LARGE = 200, 1e-100, 1e100
# A time is made of such parts. Its unit may be written as in "core-minutes".
_TIME = re.compile(r"(\d+(?:\.\d*)?|\.\d+) *(?:(?:core|cpu)[- ])?([a-z]+)\.? *", re.ASCII)
_SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}


def read_text(path: Path, megabytes: int) -> str:
    """Return a file's text with plain line ends and typography. Refuse one above `megabytes`."""
    try:
        if path.stat().st_size > megabytes * 10**6:
            raise ConfigError(f"{path}: larger than the limit of {megabytes} MB")
        data = path.read_bytes()
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from error
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    # Without a mark, UTF-16 shows in the zero byte of its first character.
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding or "utf-8", errors="replace")
    return plain_typography(re.sub(r"\r\r?\n|\r", "\n", text))


def plain_typography(text: str) -> str:
    return text.translate(_TYPOGRAPHY)


def key_form(key: object) -> str:
    """Return a key or a keyword as the schema spells it: in lower case, with _ for - or a space."""
    return re.sub(r"[- ]+", "_", str(key).strip().lower()).replace("analyze", "analyse")


def exact_number(value: object) -> Fraction:
    """Return a number such as `3.999`, `1e-4` or `4/3`, quoted or not, without rounding it."""
    if isinstance(value, Fraction):
        return value
    text = str(value).strip()
    match = _NUMBER.fullmatch(text) if len(text) < _TOO_MANY_CHARACTERS else None
    if not match:
        commas = re.fullmatch(r"-?[\d.]+(, ?[\d.]+)+", text)
        hint = ": write decimals with a point, and lists in [brackets]" if commas else ""
        raise ValueError(f"{_shown(value)} is not a number{hint}")
    if match[2] and not Fraction(match[2]):
        raise ValueError(f"{text} divides by zero")
    number = Fraction(match[1]) / Fraction(match[2] or 1)
    if number and not _TOO_SMALL < abs(number) < _TOO_LARGE:
        raise ValueError(f"{text} is out of range")
    return number


def whole_number(value: object) -> int:
    number = exact_number(value)
    if number.denominator != 1:
        raise ValueError(f"{value} is not a whole number")
    return int(number)


def share(value: object) -> Fraction:
    """Return a share between 0 and 1 that is written as `0.01` or as `1%`."""
    percent = re.fullmatch(r"(.*?)\s*(?:\\?%|per ?cent)", str(value).strip(), re.IGNORECASE)
    try:
        number = exact_number(percent[1]) / 100 if percent else exact_number(value)
    except ValueError as error:
        raise ValueError(f"give one share, such as 1% or 0.01; {error}") from None
    if not 0 < number < 1:
        raise ValueError(f"give a share above 0 and below 100%, such as 1% or 0.01; got {value}")
    return number


def duration(value: object) -> Fraction:
    """Return the seconds in a time such as `20 min`, `1.5 h`, `1h 30m` or `1:30:00`."""
    text = str(value).strip().lower()
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d)", text):
        text = "{} h {} min {} s".format(*clock.groups())
    is_short = len(text) < _TOO_MANY_CHARACTERS
    parts = _TIME.findall(text) if is_short and not _TIME.sub("", text) else []
    if not parts or any(unit not in _SECONDS_IN for _, unit in parts):
        example = "such as 90 s, 20 min or 2 h"
        raise ValueError(f"give one time with its unit, {example}; got {_shown(value)}")
    seconds = sum((exact_number(n) * _SECONDS_IN[unit] for n, unit in parts), Fraction(0))
    if not seconds:
        raise ValueError("give a time above 0")
    return seconds


def _shown(value: object) -> str:
    """Return a short description of a value, for an error message."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return "an empty value" if value is None else repr(str(value)[:40])
