"""Parse a user's text, such as `g3 - g2/2`, as a linear combination with exact coefficients.

The text is never evaluated as Python. Its grammar is as follows, where [...] is optional, {...} may
be repeated, and "or" separates choices:

    sum     = product {product that starts with a sign}
    product = factor {["*" or "/"] factor}
    factor  = {"+" or "-"} (number [power] or "(" sum ")" [power] or term)
    term    = (word or "|" word "|") [power]
    power   = "^" number with any signs, which may stand in round or curly brackets

The "*" may be left out only before a word, a bar or a bracket. Whatever fits the grammar but is not
linear in the observables is refused with its own message. A coupling counts as linear when it is
squared. "Linear combinations" in docs/config.md has examples.
"""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction

from dispboot.config.calls import CALL
from dispboot.config.text import DECIMAL
from dispboot.exact import exact_text
from dispboot.physics.observables import Observable, Quantity, sum_of

# These limits are choices. They keep the exact arithmetic and the recursion small for any text. The
# last two are the deepest nesting of brackets and the largest exponent of a number.
MAX_CHARACTERS, MAX_DIGITS, _MAX_DEPTH, _MAX_EXPONENT = 500, 30, 20, 64
# The size of a coefficient, and that of its inverse, may be at most 10 to this power.
MAX_POWER_OF_TEN = 12
_CONSTANT = None  # the key of the term without an observable
_SIGNS = {"+": 1, "-": -1}
_SPELLINGS = {"**": "^", "·": "*", "⋅": "*", "×": "*"}
# These words are refused as inexact coefficients, rather than as unknown observables.
_IRRATIONAL = ("pi", "π", "e", "i")
# Terms hold the coefficient of each observable, and the constant term.
Terms = dict[Observable | None, Fraction]


class Unparsed(Exception):
    """A fault in a text. The message continues a sentence whose subject is that text."""


def parse(text: str, known: Sequence[str], observable: Callable[[str], Observable]) -> Quantity:
    """Return the quantity that the text means, or raise `Unparsed`.

    `known` are the names of the study's observables, which may hold + or *. `observable` turns a
    word into an observable, or raises a `Refusal`.
    """
    if len(text) > MAX_CHARACTERS:
        raise Unparsed(f"is longer than {MAX_CHARACTERS} characters")
    tokens = _tokens(text, known)
    terms = {name: c for name, c in _Parser(tokens, observable).whole().items() if c}
    if not terms.keys() - {_CONSTANT}:
        raise Unparsed("depends on no observable")
    if _CONSTANT in terms:
        raise Unparsed("is not linear: it has a constant term, so leave that out")
    for name, coefficient in terms.items():
        if not Fraction(1, 10**MAX_POWER_OF_TEN) <= abs(coefficient) <= 10**MAX_POWER_OF_TEN:
            limits = f"1e-{MAX_POWER_OF_TEN} and 1e{MAX_POWER_OF_TEN}"
            raise Unparsed(f"needs a coefficient of {name} between {limits} in size")
        if coefficient.denominator > 10**MAX_DIGITS:
            raise Unparsed(f"has more than {MAX_DIGITS} digits in the coefficient of {name}")
    return sum_of({own: _as_typed(c, tokens) for own, c in terms.items() if own})


def _as_typed(coefficient: Fraction, tokens: Sequence[str]) -> str:
    """Return a coefficient as text, in the notation that the user chose: 1e-3, 0.5 or 1/2."""
    typed = [own.lower() for own in tokens if _is_number(own) and Fraction(own) == abs(coefficient)]
    if typed and abs(coefficient) != 1 and re.fullmatch(r"\d[\d.]*e.*", typed[0]):
        return "-" * (coefficient < 0) + typed[0]
    return str(coefficient) if "/" in tokens and not typed else exact_text(coefficient)


def _tokens(text: str, known: Sequence[str]) -> list[str]:
    """Split the text into words, unsigned numbers and single marks.

    A particle's name may hold + and *, so the `known` names are tried first, from the longest down.
    """
    names = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    # A word is an observable with its arguments, a known name that no letter or digit follows, or
    # else an identifier. Python counts ² as a character of a word, but here it is a power.
    word = rf"{CALL}|(?:{names})(?![^\W²])|[^\W\d²][^\W²]*"
    found = re.findall(rf"{word}|(?a:(?![+-]){DECIMAL})|\*\*|\S", text, re.IGNORECASE)
    return [own for t in found for own in (("^", "2") if t == "²" else [_SPELLINGS.get(t, t)])]


def _is_number(token: str) -> bool:
    return bool(re.match(r"\.?[0-9]", token))


def _is_word(token: str) -> bool:
    return token[:1].isalpha() or token.startswith("_")


def _scaled(terms: Terms, factor: Fraction | int) -> Terms:
    return {name: factor * coefficient for name, coefficient in terms.items()}


def _number(terms: Terms) -> Fraction | None:
    """Return the value of terms that are only a constant, and None for any others."""
    return terms[_CONSTANT] if terms.keys() == {_CONSTANT} else None


class _Parser:
    """A recursive-descent parser, with a method for each rule of the module's grammar.

    Each such method consumes the tokens of its rule. `depth` counts the brackets that are open.
    """

    def __init__(self, tokens: list[str], observable: Callable[[str], Observable]) -> None:
        self._left, self._observable = tokens[::-1], observable

    @property
    def _next(self) -> str:
        """Return the next token without consuming it, or "" at the end."""
        return self._left[-1] if self._left else ""

    def whole(self) -> Terms:
        """Return the terms of the whole text, which must be one sum."""
        terms = self._sum(0)
        if self._left:
            raise self._unexpected("+ or -")
        return terms

    def _sum(self, depth: int) -> Terms:
        if depth > _MAX_DEPTH:
            raise Unparsed("has too many brackets")
        total = self._product(depth)
        while self._next in _SIGNS:
            for name, coefficient in self._product(depth).items():
                total[name] = total.get(name, 0) + coefficient
        return total

    def _product(self, depth: int) -> Terms:
        left = self._factor(depth)
        while self._next in ("*", "/", "(", "|") or _is_word(self._next):
            divides = self._takes("/")
            if not divides:
                self._takes("*")
            right = self._factor(depth)
            if (number := _number(right)) is not None:
                if divides and not number:
                    raise Unparsed("divides by zero")
                left = _scaled(left, 1 / number if divides else number)
            elif divides:
                raise Unparsed("is not linear: it divides by an observable")
            elif (number := _number(left)) is None:
                raise Unparsed("is not linear: it multiplies observables")
            else:
                left = _scaled(right, number)
        return left

    def _factor(self, depth: int) -> Terms:
        sign = self._sign()
        if _is_number(self._next):
            base: Terms = {_CONSTANT: Fraction(self._left.pop())}
        elif self._takes("("):
            base = self._sum(depth + 1)
            self._expect(")")
        elif self._next == "|" or _is_word(self._next):
            return _scaled(self._term(), sign)
        else:
            raise self._unexpected("a number or an observable")
        if self._next != "^":
            return _scaled(base, sign)
        if (number := _number(base)) is None:
            raise Unparsed("is not linear: it has a power of observables")
        power = self._power()
        is_too_long = abs(power) > _MAX_EXPONENT or len(str(number)) > MAX_DIGITS
        if power.denominator != 1 or not number or is_too_long:
            raise Unparsed("has a power that is no exact coefficient: write it as a decimal")
        return {_CONSTANT: sign * number ** int(power)}

    def _term(self) -> Terms:
        is_modulus = self._takes("|")
        if not _is_word(self._next):
            raise Unparsed("is not linear: it has an absolute value")
        word = self._left.pop()
        if word.lower() in _IRRATIONAL:
            raise Unparsed(f"has {word}, which is no exact coefficient: write a decimal")
        if self._next in ("(", "[") and word[0].lower() != "g" and word[-1] != ")":
            raise Unparsed(f"is not linear with exact coefficients: it has the function {word}")
        observable = self._observable(word)
        if is_modulus and not (observable.is_squared and self._takes("|")):
            raise Unparsed("is not linear: it has an absolute value")
        power = self._power() if self._next == "^" else 1
        if observable.is_squared and power != 2:
            raise Unparsed(f"is not linear: a coupling enters squared, so write {observable}^2")
        if not observable.is_squared and power != 1:
            raise Unparsed(f"is not linear: it has a power of {observable}")
        return {observable: Fraction(1)}

    def _power(self) -> Fraction:
        self._expect("^")
        closing = ")" if self._takes("(") else "}" if self._takes("{") else ""
        sign = self._sign()
        if not _is_number(self._next):
            raise Unparsed("is not linear: it has a power that is no number")
        power = sign * Fraction(self._left.pop())
        if closing and self._takes("/") and _is_number(self._next):
            raise Unparsed("is not linear with exact coefficients: it has a root")
        if closing:
            self._expect(closing)
        return power

    def _sign(self) -> int:
        """Consume any run of + and -, and return their product."""
        sign = 1
        while self._next in _SIGNS:
            sign *= _SIGNS[self._left.pop()]
        return sign

    def _takes(self, token: str) -> bool:
        """Consume the next token if it is this one, and tell whether it was."""
        return self._next == token and bool(self._left.pop())

    def _expect(self, token: str) -> None:
        if not self._takes(token):
            raise self._unexpected(token)

    def _unexpected(self, wanted: str) -> Unparsed:
        place = f"it has {self._next!r}" if self._left else "it ends"
        return Unparsed(f"is no linear combination: {place} where {wanted} belongs")
