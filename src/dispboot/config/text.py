"""Text files and numbers as people really save and type them."""

import codecs
import re
from fractions import Fraction
from pathlib import Path

from dispboot.errors import ConfigError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and PDF viewers put in the place of plain characters.
_TYPOGRAPHY = str.maketrans(
    {"\u00a0": " ", "\u202f": " ", "−": "-", "–": "-", "“": '"', "”": '"', "‘": "'", "’": "'"}
    | dict.fromkeys("\ufeff\u200b\x1a")
)
DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?"
_NUMBER = re.compile(rf"({DECIMAL})(?:\s*/\s*({DECIMAL}))?", re.IGNORECASE | re.ASCII)
# Stands for a byte of an unknown code page. It is harmless in a comment or a title.
UNREADABLE = "\ufffd"


def read_text(path: Path, megabytes: int) -> str:
    try:
        if path.stat().st_size > megabytes * 10**6:
            raise ConfigError(f"{path}: larger than the limit of {megabytes} MB")
        data = path.read_bytes()
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from error
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding or "utf-8", errors="replace")
    return plain_typography(re.sub(r"\r\r?\n|\r", "\n", text))


def plain_typography(text: str) -> str:
    return text.translate(_TYPOGRAPHY)


def key_form(key: object) -> str:
    """A key or a keyword in any case, with - or a space for _."""
    return re.sub(r"[- ]+", "_", str(key).strip().lower()).replace("analyze", "analyse")


def exact_number(value: object) -> Fraction:
    """`3.999`, `1e-4` and `4/3`, quoted or not, without rounding."""
    if isinstance(value, Fraction):
        return value
    text = str(value).strip()
    match = _NUMBER.fullmatch(text) if len(text) < 200 else None
    if not match:
        commas = re.fullmatch(r"-?[\d.]+(, ?[\d.]+)+", text)
        hint = ": write decimals with a point, and lists in [brackets]" if commas else ""
        raise ValueError(f"{_shown(value)} is not a number{hint}")
    if match[2] and not Fraction(match[2]):
        raise ValueError(f"{text} divides by zero")
    number = Fraction(match[1]) / Fraction(match[2] or 1)
    if number and not 1e-100 < abs(number) < 1e100:
        raise ValueError(f"{text} is out of range")
    return number


def whole_number(value: object) -> int:
    number = exact_number(value)
    if number.denominator != 1:
        raise ValueError(f"{value} is not a whole number")
    return int(number)


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return "an empty value" if value is None else repr(str(value)[:40])
