"""Observables with arguments, such as `M(2, 1)`, in the ways that people type them."""

import re
from collections.abc import Iterable

from dispboot.config.text import exact_number
from dispboot.errors import Refusal
from dispboot.physics.observables import Observable, call_name, find_observable

# This matches one such observable. The real part may be written as Re a(0, 5) or as Re(a(0, 5)).
_PLAIN = r"(?:g|m|a|t|length)\s*\([^()]*\)"
CALL = rf"(?:re|im)\s*\(\s*{_PLAIN}\s*\)|(?:(?:re|im)[\s_]*)?{_PLAIN}"
_PARTS = re.compile(r"(re|im)?[\s_(]*([a-z]+)\s*\(([^()]*)\)[\s)]*", re.IGNORECASE)
_USAGE = {
    "g": "g(m, n), for the coefficient of sigma^m (s't'u')^n, with whole numbers m and n",
    "M": "M(s, t), at real s, t and u below 4",
    "length": "length(l), with the spin l",
    "a": "a(l, s) for s below 4, and Re a(l, s) or Im a(l, s) above, with the spin l",
}
_WITH_FLAVOURS = {
    "A": "A(s, t), at real s, t and u below 4",
    "T": "T(I, s, t), with the isospin I, at real s, t and u below 4",
    "length": "length(l, I), with the spin l and the isospin I",
    "a": "a(l, I, s) for s below 4, and Re a(l, I, s) or Im a(l, I, s) above, with the isospin I",
}


def forms(has_flavours: bool) -> list[str]:
    """Return the forms of the observables with arguments, for a message."""
    wave, points = ("l, I", ["A(s, t)", "T(I, s, t)"]) if has_flavours else ("l", [])
    waves = (f"{part}a({wave}, s)" for part in ("", "Re ", "Im "))
    return ["g(m, n)", "M(s, t)", *points, f"length({wave})", *waves]


def called(word: str, place: str, has_flavours: bool = False) -> Observable | None:
    """Return the observable that a word with arguments names, or None for any other word.

    A `Refusal` of the key `place` says how to write one whose arguments do not fit.
    """
    if not (re.fullmatch(CALL, word, re.IGNORECASE) and (parts := _PARTS.fullmatch(word))):
        return None
    # A capital A with two arguments is the amplitude. In any other name the case does not matter.
    is_amplitude = parts[2] == "A" and not parts[1] and parts[3].count(",") == 1
    head = "A" if is_amplitude else {"m": "M", "t": "T"}.get(parts[2].lower(), parts[2].lower())
    usage = (_USAGE | _WITH_FLAVOURS if has_flavours else _WITH_FLAVOURS | _USAGE)[head]
    try:
        arguments = [exact_number(own.replace("- ", "-")) for own in parts[3].split(",")]
    except ValueError as error:
        raise Refusal(place, f"in {word!r}, {error}; write {usage}") from None
    name = call_name(f"{parts[1].title()} {head}" if parts[1] else head, *arguments)
    if not (found := find_observable(name)):
        raise Refusal(place, f"{word!r} is no observable; write {usage}")
    return found


def is_cut_short(text: str) -> bool:
    """Tell whether a text ends within brackets, as after YAML has split M(2, 1) at its comma."""
    return text.count("(") > text.count(")")


def split_at_commas(texts: Iterable[str]) -> list[str]:
    """Return the parts of the texts between commas, but keep the arguments of observables whole."""
    parts: list[str] = []
    for part in (part for text in texts for part in text.split(",")):
        if parts and is_cut_short(parts[-1]):
            parts[-1] += f",{part}"
        else:
            parts.append(part)
    return parts
