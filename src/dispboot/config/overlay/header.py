"""Which columns hold the curve, from a header, from the comments, or from there being just two."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dispboot.config.overlay import names
from dispboot.config.overlay.lines import DELIMITERS, Line, Unreadable
from dispboot.config.overlay.names import HALF_PLANE, Axes, key, places
from dispboot.config.overlay.numbers import is_value

_LONGEST = 2000  # characters of a comment that is searched for a header
_COMMENTED_ROW = re.compile(r"[-+.,;\s\deEdD]*")
_LEAD_IN = r".*?\b(?:col(?:umn)?s?|fields?|header|format|variables|data|points)\b(?: are)?\s*[:=]?"
_POSITIONS = {"x": 0, "first": 0, "1st": 0, "y": 1, "second": 1, "2nd": 1}
_POSITION = r"\b(x|y|first|second|1st|2nd|col(?:umn)? ?\d|\d(?=[:.)] *\D))"
_PLACED = re.compile(rf"{_POSITION}(?:\W+(?:column|axis|is)\b)*[^\w,;]+(g[\w{{}}]+)", re.I)
_OF_ORDER = re.compile(r"\b(first|second|last|col(umn)?s?|[xy]|horizontal|vertical)\b", re.I)
_AGAINST = re.compile(r"\b(vs|versus|against|function of)\b", re.I)


@dataclass(frozen=True)
class Layout:
    width: int
    curves: tuple[tuple[int, ...], ...]  # the columns of each; a digitizer puts them side by side
    notes: tuple[str, ...] = ()
    is_named: bool = True  # or else its columns are only x and y


def wanted(axes: Axes) -> str:
    return f"no header with the columns {axes[0]} and {axes[1]}, or a, b and c"


def layout_of(line: Line, cells: list[str], axes: Axes) -> Layout | None:
    """If these cells are a header of the curve."""
    if found := places(cells, axes) or places(cells, HALF_PLANE):
        return _named(line, cells, found)
    if found := places(cells, ("x", "y")):
        return replace(_named(line, cells, found), is_named=False)
    own = [i for i, cell in enumerate(cells) if cell]
    if len(own) != 2:
        return None
    first, second = (cells[i] for i in own)
    beside_x = key(first).lower() == "x" and not is_value(second)
    beside_x &= bool(places([second], axes[1:])) or not names.observables_in(second)
    if beside_x or names.are_numbered([first, second]):
        return Layout(len(cells), (tuple(own),), is_named=False)
    return None


def _named(line: Line, cells: list[str], found: list[list[int]]) -> Layout:
    if len(set(map(len, found))) > 1:
        twice = cells[max(found, key=len)[0]]
        raise Unreadable(line, f"several columns are called {twice!r}; keep one")
    units = {cells[column]: names.unit_of(cells[column]) for own in found for column in own}
    notes = []
    for cell, unit in units.items():
        if names.is_scaled(unit):
            raise Unreadable(line, f"{cell!r} has a factor; give the values in units of m = 1")
        if re.search(r"ev\b", unit, re.I):
            notes.append(f"the unit of {cell!r} is not converted: the figure has m = 1")
    return Layout(len(cells), tuple(zip(*found, strict=True)), tuple(notes))


def commented(above: Sequence[Line], width: int, axes: Axes) -> Layout | None:
    """The header among these comments and titles, for rows of this width."""
    found: dict[tuple, tuple[Line, Layout]] = {}
    for line in above:
        if len(line.text) > _LONGEST or _COMMENTED_ROW.fullmatch(line.text):
            continue
        readings = _readings(line.text, width)
        if layout := next(filter(None, (layout_of(line, c, axes) for c in readings)), None):
            found.setdefault((layout.is_named, layout.curves), (line, layout))
        elif foreign := [cells for cells in readings if _names_others(cells, axes)]:
            raise Unreadable(line, _others(foreign[0], axes))
    best = [own for (is_named, _), own in found.items() if is_named] or list(found.values())
    if len(best) > 1:
        raise Unreadable(best[1][0], f"this header contradicts that of line {best[0][0].number}")
    return best[0][1] if best else None


def _readings(text: str, width: int) -> list[list[str]]:
    """The ways in which a comment is a row of as many words as there are columns."""
    listed = re.sub(r",? (and|then) ", " ", re.sub(_LEAD_IN, "", text, count=1, flags=re.I))
    texts = [text, text.partition(":")[2], *[listed] * bool(re.match(_LEAD_IN, text, re.I))]
    texts += [own.strip(' ."')[1:-1] for own in texts if re.match(r'[ "]*[\[{(]', own)]
    texts += [own.rstrip(' .,;\t"') for own in texts]
    rows = (names.words(own, delimiter) for own in texts for delimiter in DELIMITERS)
    return [cells for cells in rows if len(cells) == width]


def _names_others(cells: list[str], axes: Axes) -> bool:
    if all(map(names.is_symbol, cells)):
        return True
    own = [names.observables_in(cell) for cell in cells]
    return all(len(named) == 1 for named in own) and not re.search("[ :]", "".join(cells))


def _others(cells: Sequence[str], axes: Axes) -> str:
    shown = " and ".join(repr(cell[:40]) for cell in cells[:5])
    return f"it names {shown}, but the figure's axes are {axes[0]} and {axes[1]}"


def described(above: Sequence[Line], layout: Layout, axes: Axes) -> Layout:
    """Columns without names are x and y, unless the text above says or hints otherwise."""
    above = [line for line in above if "g" in line.text.lower()]
    texts = (names.plain(line.text) for line in above)
    placed = {name: _position(where) for text in texts for where, name in _PLACED.findall(text)}
    if found := places(list(placed), axes):
        order = [list(placed.values())[own[0]] for own in found]
        if sorted(order) == [0, 1]:
            curves = tuple((own[order[0]], own[order[1]]) for own in layout.curves)
            return replace(layout, curves=curves)
    telling = [line for line in above if names.observables_in(line.text)]
    text = names.plain(" ".join(line.text for line in telling))
    named = names.observables_in(text)
    if len(named) > 1 and not places(named, axes):
        raise Unreadable(telling[0], _others(named, axes))
    in_order = len(named) == 2 and places(named, axes) == [[0], [1]]
    as_usual = in_order and not re.search(r"\d ?[*/^]|[*/] ?g|log|\bln", text)
    is_plain = (len(named) < 2 or as_usual) and not _AGAINST.search(text)
    if not is_plain or _OF_ORDER.search(text):
        advice = f"put a header such as `{axes[0]},{axes[1]}` right above the numbers"
        raise Unreadable(telling[0], f"this leaves open which column is which; {advice}")
    return layout


def _position(where: str) -> int:
    return _POSITIONS[where.lower()] if where.lower() in _POSITIONS else int(where[-1]) - 1


def header_cells(line: Line, delimiter: str) -> list[str]:
    return names.words(re.sub(r"(?<=[^\s,;|]) +#\s.*", "", line.text), delimiter)
