"""Read a study's goals, axes and other quantities from the words that a user wrote for them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Literal

from flint import fmpq, fmpq_mat

from dispboot.config.calls import CALL, called, forms
from dispboot.config.expressions import Unparsed, parse
from dispboot.config.text import plain_typography
from dispboot.config.types import suggestion
from dispboot.errors import Refusal, require
from dispboot.physics.goals import Axes, Goal
from dispboot.physics.observables import Coupling, Observable, Quantity, find_observable
from dispboot.physics.questions import Conditions
from dispboot.physics.theory import Theory

_SENSES: dict[str, Literal["max", "min"]] = {
    **dict.fromkeys(("max", "maximum", "maximise", "maximize"), "max"),
    **dict.fromkeys(("min", "minimum", "minimise", "minimize"), "min"),
}
# An error message quotes at most this many characters of the user's text, to stay readable.
_MOST_QUOTED = 80


class Vocabulary:
    """The observables that all the given theories have, and the reader of texts that name them.

    A combination that is written in two ways keeps its first spelling, so that it has one name in
    all of a study's tables.
    """

    def __init__(self, theories: Iterable[Theory]) -> None:
        self.theories = list(dict.fromkeys(theories))
        reported = [theory.observables for theory in self.theories]
        self._known = {o.name: o for o in reported[0] if all(o in own for own in reported)}
        self._has_flavours = any(theory.has_flavours for theory in self.theories)
        self._choices = [*self._known, *forms(self._has_flavours)]
        self._spellings: dict[frozenset, Quantity] = {}

    def axes(self, words: Sequence[str], conditions: Conditions) -> Axes:
        """Return a boundary's axes, which must be independent of each other and of held values."""
        place, fixed = "boundary.axes", conditions.fixed
        first, second = (self.quantity(word, place) for word in words)
        require(first != second, place, "the two axes must differ")
        require(not {first, second} & set(fixed), place, "an axis cannot also be fixed")
        given = f", given {_listed(fixed)}" if fixed else ""
        cause = f"{first} and {second} are not independent{given}, so their region is a line"
        require(self._are_independent([*fixed, first, second]), place, cause)
        return first, second

    def goal(self, text: str) -> Goal:
        """Return the goal that a text such as `max g0` or `Minimise (g0 + 8 g2)` means."""
        found = re.fullmatch(r"[\s(]*([a-z]+)\b(.*\w.*)", plain_typography(text), re.I | re.S)
        if not found or found[1].lower() not in _SENSES:
            choices = f"one of {', '.join(self._choices)}, or a linear combination"
            raise Refusal("bounds", f"unknown goal {text!r}; write max or min, then {choices}")
        sense, rest = _SENSES[found[1].lower()], found[2]
        # A goal of one word, as in max(g0), is first tried as the name of an observable.
        if len(alone := rest.replace("(", " ").replace(")", " ").split()) == 1:
            with suppress(Refusal):
                return Goal(sense, self._observable(alone[0], "bounds", ""))
        return Goal(sense, self.quantity(rest, "bounds", f"goal {_quoted(text)}"))

    def quantity(self, text: str, place: str, what: str = "") -> Quantity:
        """Return the observable or the combination that a user means.

        A refusal names the key `place`, and calls the text `what` if that is given.
        """
        text = unicodedata.normalize("NFC", plain_typography(text)).strip()
        try:
            return self._observable(text.strip("|"), place, what)
        except Refusal:
            # A single unknown word cannot be a combination either, so its refusal stands.
            if re.fullmatch(rf"\|?[^\W\d²][^\W²]*\|?|{CALL}", text, re.IGNORECASE):
                raise
        try:
            found = parse(text, list(self._known), partial(self._observable, place=place, what=""))
        except Unparsed as fault:
            raise Refusal(place, f"{what or _quoted(text)} {fault}") from None
        return self._spellings.setdefault(frozenset(found.terms.items()), found)

    def _observable(self, word: str, place: str, what: str) -> Observable:
        """Return the observable that a word names. `place` and `what` are as in `quantity`.

        The case of its letters and its underscores do not matter, unless they tell two names apart.
        """
        bare = unicodedata.normalize("NFC", word).strip("|")
        loose = [name for name in self._known if _loosely(name) == _loosely(bare)]
        if bare in self._known or len(loose) == 1:
            return self._known.get(bare) or self._known[loose[0]]
        # The word may still name an observable that solutions do not all report. It cannot be a
        # coupling, since every coupling of the study is among the known ones.
        found = called(bare, place, self._has_flavours)
        found = found or find_observable(bare) or find_observable(bare.lower())
        if not found or isinstance(found, Coupling) or found.is_auxiliary:
            hint = suggestion(bare, self._choices)
            if re.fullmatch(r"g_?([6-9]|[1-9]\d+)", bare, re.IGNORECASE):
                hint = "beyond g5, write g(m, n) for the coefficient of sigma^m (s't'u')^n"
            raise Refusal(place, f"unknown {what or f'observable {word!r}'}; {hint}")
        for cause in filter(None, map(found.obstacle, self.theories)):
            raise Refusal(place, cause)
        return found

    def require_independent(self, fixed: Sequence[Quantity], further: Quantity) -> None:
        """Refuse to hold a further quantity whose value follows from those that are held."""
        cause = f"{further} follows from {_listed(fixed)}, so leave one of them out"
        require(self._are_independent([*fixed, further]), "fix", cause)

    def _are_independent(self, quantities: Sequence[Quantity]) -> bool:
        return all(_rank(quantities, own.flavours) == len(quantities) for own in self.theories)


def _rank(quantities: Sequence[Quantity], flavours: int) -> int:
    """Return how many of the quantities are linearly independent, in exact arithmetic."""
    sums: list[defaultdict[Observable, Fraction]] = [defaultdict(Fraction) for _ in quantities]
    for total, quantity in zip(sums, quantities, strict=True):
        for term, coefficient in quantity.terms.items():
            for own, weight in term.reduced(flavours).items():
                total[own] += coefficient * weight
    columns = {own for total in sums for own in total}
    return fmpq_mat(
        [[fmpq(*total[c].as_integer_ratio()) for c in columns] for total in sums]
    ).rank()


def _loosely(name: str) -> str:
    return name.lower().replace("_", "")


def _listed(quantities: Iterable[Quantity]) -> str:
    return " and ".join(map(str, quantities))


def _quoted(text: str) -> str:
    return repr(text if len(text) <= _MOST_QUOTED else f"{text[:_MOST_QUOTED]}…")
