"""What the words of a header or a comment say of the columns."""

import re
import unicodedata
from collections.abc import Sequence

from dispboot.config.overlay.lines import SPACES, split

Axes = tuple[str, str]
HALF_PLANE = ("a", "b", "c")
_TEX = re.compile(r"\\(?:math[a-z]+|text[a-z]*|rm|left|right|[,;! ])|[$|]")
_UNIT = re.compile(r"(?<=\S)\s*[\[(](.*)[\])]$")
_MASS = r"m(?:\^|\*\*)[{(]?-?\d+[})]?"
_MASS_FACTOR = re.compile(rf"^{_MASS}\s*\*?|[\s*/]+{_MASS}$")
_SCALED = re.compile(r"10\s*(\^|\*\*)|\de[-+]?\d|(\b[x]|[×*/])\s*\d|%|π|\bpi|^[\d.]{2}|\blog|\bln")
_OBSERVABLE = re.compile(r"(?<![^\W\d])g(?:_?\{?\d+|_\{?\w+)\}?(?![^\W_])", re.I)
_SYMBOL = re.compile(r"\\[a-z]+\d*|([^\W\d]|alpha|beta|lambda)(_\w+|\d*)", re.I)
_NUMBERED = re.compile(r"(?:col(?:umn)?|var|v|x|f)?(\d+)")


def plain(text: str) -> str:
    """g_0 for g₀, Subscript[g, 0] and g[0], and no markup of TeX."""
    text = _TEX.sub("", unicodedata.normalize("NFKC", text)).replace("−", "-")
    return re.sub(r"Subscript\[(\w+), *(\w+)\]|\b(g)[\[(](\d)[\])]", r"\1\3_\2\4", text)


def words(text: str, delimiter: str) -> list[str]:
    """A header's cells. Where spaces separate them, a unit stays with its name."""
    if delimiter == SPACES:
        text = re.sub(r"\s*([\[(][^\])]*[\])])", lambda unit: unit[1].replace(" ", ""), text)
    return split(re.sub(r"Subscript\[(\w+), *(\w+)\]", r"\1_\2", text), delimiter)


def unit_of(cell: str) -> str:
    unit = _UNIT.search(plain(cell))
    return unit[1].strip() if unit else ""


def is_scaled(unit: str) -> bool:
    return bool(_SCALED.search(re.sub(_MASS, "m", unit)))


def key(cell: str) -> str:
    bare = _MASS_FACTOR.sub("", _UNIT.sub("", plain(cell).strip()))
    return re.sub(r"(?<=\d) ?\*(?= ?g)|[\s_{}']", "", bare)


def places(cells: Sequence[str], names: Sequence[str]) -> list[list[int]] | None:
    """Of each name, if all are there. Case counts only where it tells two names apart."""
    for spelt in (str, key, lambda cell: key(cell).lower()):
        keys, wanted = list(map(spelt, cells)), list(map(spelt, names))
        if len(set(wanted) & set(keys)) == len(names):
            return [[i for i, own in enumerate(keys) if own == name] for name in wanted]
    return None


def are_numbered(cells: Sequence[str]) -> bool:
    """As pandas, R and spreadsheets call columns that have no names."""
    found = [_NUMBERED.fullmatch(key(cell).lower()) for cell in cells]
    return [own and int(own[1]) for own in found] in ([0, 1], [1, 2])


def observables_in(text: str) -> list[str]:
    """In order. One that is given a value, as in g3 = 0, is no column."""
    text = plain(text)
    named = (m[0] for m in _OBSERVABLE.finditer(text) if not re.match(r" *[=<>]", text[m.end() :]))
    return list(dict.fromkeys(re.sub(r"[{}]|_(?=\{?\d)", "", name) for name in named))


def is_symbol(cell: str) -> bool:
    return bool(_SYMBOL.fullmatch(re.sub(r"[{}]", "", _UNIT.sub("", plain(cell)))))
