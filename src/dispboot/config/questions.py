"""A study's goals, held values and axes, from the words that a user wrote for them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Literal

from flint import fmpq, fmpq_mat

from dispboot.config.expressions import Unparsed, parse
from dispboot.config.text import plain_typography
from dispboot.config.types import suggestion
from dispboot.errors import Refusal, require
from dispboot.physics.combinations import is_coupling, is_never_negative, terms_of
from dispboot.physics.goals import Goal, as_solved
from dispboot.physics.problem import TAYLOR_COEFFICIENTS

_SENSES: dict[str, Literal["max", "min"]] = {
    **dict.fromkeys(("max", "maximum", "maximise", "maximize"), "max"),
    **dict.fromkeys(("min", "minimum", "minimise", "minimize"), "min"),
}
_MOST_QUOTED = 80


class Vocabulary:
    """The observables of a study. A combination keeps the text that it first had."""

    def __init__(self, known: Sequence[str]) -> None:
        self._known = known
        self._texts: dict[frozenset, str] = {}

    def held(self, fix: Mapping[str, Fraction]) -> dict[str, float]:
        """As solved: couplings squared."""
        held: dict[str, float] = {}
        for word, value in fix.items():
            name = self.name(word, "fix")
            require(name not in held, "fix", f"{name} is fixed twice")
            require(value >= 0 or not is_coupling(name), "fix", f"{name} is |g|, so >= 0")
            require(value >= 0 or not is_never_negative(name), "fix", f"{name} cannot be negative")
            cause = f"{name} follows from {_listed(held)}, so leave one of them out"
            require(self._are_independent([*held, name]), "fix", cause)
            held[name] = as_solved(name, float(value))
        return held

    def axes(self, words: Sequence[str], held: Iterable[str]) -> tuple[str, str]:
        place = "boundary.axes"
        first, second = (self.name(word, place) for word in words)
        require(first != second, place, "the two axes must differ")
        require(not {first, second} & set(held), place, "an axis cannot also be fixed")
        given = f", given {_listed(held)}" if held else ""
        cause = f"{first} and {second} are not independent{given}, so their region is a line"
        require(self._are_independent([*held, first, second]), place, cause)
        return first, second

    def goal(self, text: str) -> Goal:
        found = re.fullmatch(r"[\s(]*([a-z]+)\b(.*\w.*)", plain_typography(text), re.I | re.S)
        if not found or found[1].lower() not in _SENSES:
            choices = f"one of {', '.join(self._known)}, or a linear combination"
            raise Refusal("bounds", f"unknown goal {text!r}; write max or min, then {choices}")
        rest = found[2]
        if len(alone := rest.replace("(", " ").replace(")", " ").split()) == 1:
            with suppress(Refusal):
                rest = self._observable(alone[0], "bounds", "")
        return Goal(_SENSES[found[1].lower()], self.name(rest, "bounds", f"goal {_quoted(text)}"))

    def name(self, text: str, place: str, what: str = "") -> str:
        """Of an observable or a combination."""
        text = unicodedata.normalize("NFC", plain_typography(text)).strip()
        try:
            return self._observable(text.strip("|"), place, what)
        except Refusal:
            if re.fullmatch(r"\|?[^\W\d²][^\W²]*\|?", text):
                raise
        try:
            name = parse(text, self._known, partial(self._observable, place=place, what=""))
        except Unparsed as fault:
            raise Refusal(place, f"{what or _quoted(text)} {fault}") from None
        return self._texts.setdefault(frozenset(terms_of(name).items()), name)

    def _observable(self, word: str, place: str, what: str) -> str:
        bare = unicodedata.normalize("NFC", word).strip("|")
        if bare in self._known:
            return bare
        loose = [name for name in self._known if _loosely(name) == _loosely(bare)]
        if len(loose) == 1:
            return loose[0]
        cause = f"{bare} is taken at t = 4/3, beyond the lightest spinning pole"
        require(bare.lower() not in TAYLOR_COEFFICIENTS, place, cause)
        hint = suggestion(bare, self._known)
        raise Refusal(place, f"unknown {what or f'observable {word!r}'}; {hint}")

    def _are_independent(self, names: Sequence[str]) -> bool:
        rows = [
            [fmpq(*terms.get(own, 0).as_integer_ratio()) for own in self._known]
            for terms in map(terms_of, names)
        ]
        return fmpq_mat(rows).rank() == len(names)


def _loosely(name: str) -> str:
    return name.lower().replace("_", "")


def _listed(held: Iterable[str]) -> str:
    return " and ".join(held)


def _quoted(text: str) -> str:
    return repr(text if len(text) <= _MOST_QUOTED else f"{text[:_MOST_QUOTED]}…")
