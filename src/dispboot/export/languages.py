"""The languages of an exported file: how each writes a number and a comment.

A file's code gets only numbers and lists of them, and all other text goes into comments. So nothing
that a user has named can become code.
"""

import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import ClassVar

import numpy as np

_WIDTH, _INDENT = 100, "    "


class Language(ABC):
    """One target of `dispboot export`."""

    suffix: ClassVar[str]  # of its files, and of its templates
    brackets: ClassVar[tuple[str, str]]  # those of a list

    def literal(self, value: object, depth: int = 0) -> str:
        """Return the source of a number, of None, or of nested lists of them.

        A `Decimal` keeps all its digits. `depth` counts the lists around the value.
        """
        if not isinstance(value, list | tuple | np.ndarray):
            return "None" if value is None else self._number(value)
        (opening, closing), inside = self.brackets, _INDENT * (depth + 1)
        items = [self.literal(item, depth + 1) for item in value]
        line = ", ".join(items)
        if "\n" not in line and len(inside + line) < _WIDTH:
            return f"{opening}{line}{closing}"
        if any(item.startswith(opening) for item in items):
            body = ",\n".join(inside + item for item in items)
        else:
            body = "\n".join(_wrapped(line, inside, inside))
        return f"{opening}\n{body}\n{_INDENT * depth}{closing}"

    def comment(self, lines: Iterable[str]) -> str:
        """Return a comment of these lines, whatever they hold. A long one is broken."""
        broken = []
        for line in lines:
            text = "".join(c if self._shows(c) else f"U+{ord(c):04X}" for c in line)
            indent = _INDENT * 2 * text.startswith(" ")
            broken += _wrapped(text, "", indent) or [""]
        return self._enclosed(broken)

    def _number(self, value: object) -> str:
        if isinstance(value, Fraction):
            return str(value) if value.denominator == 1 else self._fraction(value)
        if isinstance(value, Integral):
            return str(int(value))
        if isinstance(value, Decimal):
            return self._decimal(value)
        if isinstance(value, float) and math.isfinite(value):
            return self._double(float(value))
        raise TypeError(f"an exported file's code holds only finite numbers, and not {value!r}")

    @abstractmethod
    def _fraction(self, value: Fraction) -> str: ...

    @abstractmethod
    def _decimal(self, value: Decimal) -> str: ...

    @abstractmethod
    def _double(self, value: float) -> str: ...

    @abstractmethod
    def _shows(self, letter: str) -> bool:
        """Tell whether a comment can hold the letter. If not, it gets its code, such as U+000A."""

    @abstractmethod
    def _enclosed(self, lines: list[str]) -> str: ...


class Python(Language):
    """A long decimal is a string here, since Python would round a bare one to a double."""

    suffix, brackets = "py", ("[", "]")

    def _fraction(self, value: Fraction) -> str:
        return f"Fraction({value.numerator}, {value.denominator})"

    def _decimal(self, value: Decimal) -> str:
        return f'"{value:f}"'

    def _double(self, value: float) -> str:
        return repr(value)

    def _shows(self, letter: str) -> bool:
        return letter.isprintable()

    def _enclosed(self, lines: list[str]) -> str:
        return "\n".join(f"# {line}".rstrip() for line in lines)


class Wolfram(Language):
    """A long decimal is an exact fraction here, so that the file's code sets its precision."""

    suffix, brackets = "wl", ("{", "}")

    def _fraction(self, value: Fraction) -> str:
        return str(value)

    def _decimal(self, value: Decimal) -> str:
        exponent = int(value.as_tuple().exponent)
        return f"{Fraction(value) / Fraction(10) ** exponent}*^{exponent}"

    def _double(self, value: float) -> str:
        # The backquote keeps a number with 17 digits a machine number.
        digits, _, exponent = repr(value).partition("e")
        return f"{digits}`" + (f"*^{int(exponent)}" if exponent else "")

    def _shows(self, letter: str) -> bool:
        # The encoding in which a file is read depends on the machine. A backslash can spell any
        # other letter, and an editor may take a double quote for the start of a string.
        return letter.isascii() and letter.isprintable() and letter not in '\\"'

    def _enclosed(self, lines: list[str]) -> str:
        # Comments nest, so neither of their brackets may stand inside one.
        text = "\n".join(f"  {line}".rstrip() for line in lines)
        return "(*\n" + text.replace("(*", "( *").replace("*)", "* )") + "\n*)"


LANGUAGES: dict[str, Language] = {"python": Python(), "mathematica": Wolfram()}


def _wrapped(text: str, first: str, further: str) -> list[str]:
    """Return the text in lines, with these indents. It is broken only at spaces."""
    return textwrap.wrap(
        text,
        _WIDTH - len("# "),
        initial_indent=first,
        subsequent_indent=further,
        break_long_words=False,
        break_on_hyphens=False,
    )
