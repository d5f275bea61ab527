"""The recognition of column names in an overlay's header or comments, however they are spelt."""

import re
import unicodedata
from collections.abc import Sequence

from dispboot.config.overlay.lines import SPACES, split

# The axes are the observables on the figure's x and y axis, such as ("g0", "g2").
Axes = tuple[str, str]
HALF_PLANE = ("a", "b", "c")
_TEX = re.compile(r"\\(?:math[a-z]+|text[a-z]*|rm|left|right|[,;! ])|[$|]")
# A unit stands in brackets at the end of a name.
_UNIT = re.compile(r"(?<=\S)\s*[\[(](.*)[\])]$")
# A power of the mass, as in "m^4 g2", changes no value, since m = 1.
_MASS = r"m(?:\^|\*\*)[{(]?-?\d+[})]?"
_MASS_FACTOR = re.compile(rf"^{_MASS}\s*\*?|[\s*/]+{_MASS}$")
# A unit with a power of ten, a factor, a percentage, pi or a logarithm does change the values.
_SCALED = re.compile(r"10\s*(\^|\*\*)|\de[-+]?\d|(\b[x]|[×*/])\s*\d|%|π|\bpi|^[\d.]{2}|\blog|\bln")
# An observable is written like g0, g_2 or g_{b}. A symbol is any name like s, x_1 or \lambda.
_OBSERVABLE = re.compile(r"(?<![^\W\d])g(?:_?\{?\d+|_\{?\w+)\}?(?![^\W_])", re.I)
_SYMBOL = re.compile(r"\\[a-z]+\d*|([^\W\d]|alpha|beta|lambda)(_\w+|\d*)", re.I)
_NUMBERED = re.compile(r"(?:col(?:umn)?|var|v|x|f)?(\d+)")


def plain(text: str) -> str:
    """Return the text without TeX's markup, with g0 for g₀, and g_0 for Subscript[g, 0] or g[0]."""
    text = _TEX.sub("", unicodedata.normalize("NFKC", text)).replace("−", "-")
    return re.sub(r"Subscript\[(\w+), *(\w+)\]|\b(g)[\[(](\d)[\])]", r"\1\3_\2\4", text)


def words(text: str, delimiter: str) -> list[str]:
    """Return a header's cells. Where spaces separate them, a unit stays with its name."""
    if delimiter == SPACES:
        text = re.sub(r"\s*([\[(][^\])]*[\])])", lambda unit: unit[1].replace(" ", ""), text)
    return split(re.sub(r"Subscript\[(\w+), *(\w+)\]", r"\1_\2", text), delimiter)


def unit_of(cell: str) -> str:
    """Return the unit in brackets at the end of a header's cell, or ""."""
    unit = _UNIT.search(plain(cell))
    return unit[1].strip() if unit else ""


def is_scaled(unit: str) -> bool:
    """Tell whether a unit implies a factor or a logarithm. A power of the mass does not."""
    return bool(_SCALED.search(re.sub(_MASS, "m", unit)))


def key(cell: str) -> str:
    """Return the spelling by which names are compared: "g2" for "m^4 $g_{2}$ [1]", for example.

    Markup, the unit, a power of the mass, spaces and underscores are dropped.
    """
    bare = _MASS_FACTOR.sub("", _UNIT.sub("", plain(cell).strip()))
    return re.sub(r"(?<=\d) ?\*(?= ?g)|[\s_{}']", "", bare)


def places(cells: Sequence[str], names: Sequence[str]) -> list[list[int]] | None:
    """Return the indices of the cells that have each name, or None unless all the names occur.

    The exact spelling is tried first, then the `key`, and then the key in lower case. So case
    counts only where it tells two names apart.
    """
    for spelt in (str, key, lambda cell: key(cell).lower()):
        keys, wanted = list(map(spelt, cells)), list(map(spelt, names))
        if len(set(wanted) & set(keys)) == len(names):
            return [[i for i, own in enumerate(keys) if own == name] for name in wanted]
    return None


def are_numbered(cells: Sequence[str]) -> bool:
    """Tell whether two cells are default column names, such as 0 and 1, or V1 and V2.

    pandas, R and spreadsheets give such names to columns that have none.
    """
    found = [_NUMBERED.fullmatch(key(cell).lower()) for cell in cells]
    return [own and int(own[1]) for own in found] in ([0, 1], [1, 2])


def observables_in(text: str) -> list[str]:
    """Return the distinct observables that a text names, in order.

    One that is given a value or a limit, as in g3 = 0, is not a column, and is left out.
    """
    text = plain(text)
    named = (m[0] for m in _OBSERVABLE.finditer(text) if not re.match(r" *[=<>]", text[m.end() :]))
    return list(dict.fromkeys(re.sub(r"[{}]|_(?=\{?\d)", "", name) for name in named))


def is_symbol(cell: str) -> bool:
    """Tell whether a cell is a single mathematical symbol, apart from its markup and its unit."""
    return bool(_SYMBOL.fullmatch(re.sub(r"[{}]", "", _UNIT.sub("", plain(cell)))))
