"""The choice of the columns that hold an overlay's curve.

A header decides it, whether that is a row of its own (`layout_of`) or stands in a comment
(`commented`). Two columns without names are taken as x and y, unless the text above them says
otherwise (`described`).
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dispboot.config.overlay import names
from dispboot.config.overlay.lines import DELIMITERS, MOST_QUOTED, Line, Unreadable
from dispboot.config.overlay.names import HALF_PLANE, Axes, key, places
from dispboot.config.overlay.numbers import is_value

# A comment of more characters than this is not searched for a header, which limits the work of the
# patterns below. The length is a choice.
_LONGEST = 2000
# An error message quotes at most this many cells.
_MOST_CELLS_QUOTED = 5
# This matches a row of numbers that was commented out.
_COMMENTED_ROW = re.compile(r"[-+.,;\s\deEdD]*")
# This matches the words before a list of names, such as "The columns are:".
_LEAD_IN = r".*?\b(?:col(?:umn)?s?|fields?|header|format|variables|data|points)\b(?: are)?\s*[:=]?"
# These patterns find an observable with its position, as in "x: g0" or "second column is g2".
_POSITIONS = {"x": 0, "first": 0, "1st": 0, "y": 1, "second": 1, "2nd": 1}
_POSITION = r"\b(x|y|first|second|1st|2nd|col(?:umn)? ?\d|\d(?=[:.)] *\D))"
_PLACED = re.compile(rf"{_POSITION}(?:\W+(?:column|axis|is)\b)*[^\w,;]+(g[\w{{}}]+)", re.I)
# These words show that a comment speaks of the order of the columns, or of what is plotted against
# what.
_OF_ORDER = re.compile(r"\b(first|second|last|col(umn)?s?|[xy]|horizontal|vertical)\b", re.I)
_AGAINST = re.compile(r"\b(vs|versus|against|function of)\b", re.I)


@dataclass(frozen=True)
class Layout:
    """The number of cells in a row, and which of them hold the curve.

    Each entry of `curves` has the column indices of (x, y), or of (a, b, c) for half-planes. There
    are several entries if curves stand side by side, as a plot digitiser saves them. `is_named` is
    false if the header does not name the figure's axes or a, b and c, so that the order of the
    columns is only assumed.
    """

    width: int
    curves: tuple[tuple[int, ...], ...]
    notes: tuple[str, ...] = ()
    is_named: bool = True


def wanted(axes: Axes) -> str:
    """Return the message for a file in which no usable header was found."""
    return f"no header with the columns {axes[0]} and {axes[1]}, or a, b and c"


def layout_of(line: Line, cells: list[str], axes: Axes) -> Layout | None:
    """Return the layout that the cells of this line give as a header, or None if they are none.

    A header names the axes, or a, b and c, or x and y. It may also be just two cells: x with a
    label that names no other observable than the second axis, or the names that programs give to
    numbered columns.
    """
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
    """Return the layout of a header in which `found` lists the columns of each wanted name.

    Refuse a header whose names do not pair up, or that has a unit with a numerical factor. A unit
    in electronvolts gets a note, since it is not converted.
    """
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
    """Return the layout of a header among these comments and titles, or None if there is none.

    The header must have `width` cells. One that names the axes is preferred to one that does not.
    Refuse headers that contradict each other, and one that names other quantities.
    """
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
    """Return each way in which a comment can be split into exactly `width` cells.

    The comment is tried whole, after a colon, after a lead-in such as "columns are", without
    enclosing brackets and without final punctuation, each with every delimiter.
    """
    listed = re.sub(r",? (and|then) ", " ", re.sub(_LEAD_IN, "", text, count=1, flags=re.I))
    texts = [text, text.partition(":")[2], *[listed] * bool(re.match(_LEAD_IN, text, re.I))]
    texts += [own.strip(' ."')[1:-1] for own in texts if re.match(r'[ "]*[\[{(]', own)]
    texts += [own.rstrip(' .,;\t"') for own in texts]
    rows = (names.words(own, delimiter) for own in texts for delimiter in DELIMITERS)
    return [cells for cells in rows if len(cells) == width]


def _names_others(cells: list[str], axes: Axes) -> bool:
    """Tell whether cells that are no header of this curve look like a header of something else."""
    if all(map(names.is_symbol, cells)):
        return True
    own = [names.observables_in(cell) for cell in cells]
    return all(len(named) == 1 for named in own) and not re.search("[ :]", "".join(cells))


def _others(cells: Sequence[str], axes: Axes) -> str:
    """Return the message for a header or comment that names other quantities than the axes."""
    shown = " and ".join(repr(cell[:MOST_QUOTED]) for cell in cells[:_MOST_CELLS_QUOTED])
    return f"it names {shown}, but the figure's axes are {axes[0]} and {axes[1]}"


def described(above: Sequence[Line], layout: Layout, axes: Axes) -> Layout:
    """Return the layout of two unnamed columns, in the order that the text above them gives.

    If the text gives each axis a position, as in "x: g2, y: g0", that order is used. Otherwise the
    columns stay x and y. The file is refused if the text names other observables, or casts doubt on
    that reading: by naming the axes in reverse, by a factor or a logarithm, or by words such as
    "versus" or "first".
    """
    # The name of every observable has a g, so no other line can matter.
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
    """Return the column index, from 0, that a word such as "y", "first" or "column 2" means."""
    return _POSITIONS[where.lower()] if where.lower() in _POSITIONS else int(where[-1]) - 1


def header_cells(line: Line, delimiter: str) -> list[str]:
    """Return the cells of a line that may be a header, without a remark "# ..." at its end."""
    return names.words(re.sub(r"(?<=[^\s,;|]) +#\s.*", "", line.text), delimiter)
