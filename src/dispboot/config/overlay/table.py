"""The reading of an overlay's table: where its rows begin, and their numbers, block by block.

`header.Layout` says which columns are wanted, and `lines` defines rows and blocks.
"""

import re
from dataclasses import dataclass, field, replace

from dispboot.config.overlay import header, names
from dispboot.config.overlay.header import Layout
from dispboot.config.overlay.lines import DELIMITERS, MOST_QUOTED, SPACES, Line, Unreadable
from dispboot.config.overlay.names import Axes
from dispboot.config.overlay.numbers import Numbers, is_missing, is_number, is_value

# The header and the first row must be among this many lines that are not comments. The number is a
# choice that limits the search in a file that holds no curve.
_TITLE_LINES = 100
# An error message quotes at most this many characters of a line that should have been the header.
_MOST_HEADER_QUOTED = 60


class NoCurve(ValueError):
    """A fault of an overlay file as a whole: no header or rows of a curve were found."""


@dataclass
class Table:
    """The numbers that were read, with notes for the user.

    `pieces` has the axes [piece][row][column], with a piece for each curve in each block.
    `left_out` has each row that lacks a value, with the cell that should have held it.
    """

    pieces: list[list[list[float]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: dict[Line, str] = field(default_factory=dict)


def read_table(lines: list[Line], axes: Axes) -> Table:
    """Return the table from the first way of reading the lines that succeeds.

    There can be several ways, since tabs, for example, may separate cells or only align them. If
    all fail, the fault of the first is raised.
    """
    faults = []
    for start, delimiter, layout in _starts(lines, axes):
        try:
            return _Reader(axes, delimiter, layout).read(lines[start:])
        except Unreadable as fault:
            faults.append(fault)
    raise faults[0]


def _starts(lines: list[Line], axes: Axes) -> list[tuple[int, str, Layout]]:
    """Return the ways to read the table, each as (index of its first line, delimiter, layout)."""
    text = [i for i, line in enumerate(lines) if not line.is_comment][:_TITLE_LINES]
    first = next((i for i in text if _is_all_numbers(lines[i])), None)
    headers = [
        (i + 1, delimiter, layout)
        for i in text
        if first is None or i < first
        for delimiter, layout in _headers(lines[i], axes)
    ]
    # A title may name the axes too, so the header is the first such line with values right below.
    for start, delimiter, layout in headers:
        below = [lines[i] for i in text if i >= start and not _is_units(lines[i])][:1]
        if any(is_value(cell) for line in below for cell in _chosen(line, delimiter, layout)):
            own = [found for found in headers if found[0] == start]
            return [(start, d, _settled(lines[: start - 1], found, axes)) for _, d, found in own]
    if headers:
        return [found for found in headers if found[0] == headers[-1][0]]
    first = next((i for i in text if _looks_like_a_row(lines[i])), None)
    if first is None:
        raise NoCurve(header.wanted(axes))
    return _without_header(lines, first, axes)


def _headers(line: Line, axes: Axes) -> list[tuple[str, Layout]]:
    """Return each delimiter with which the line is a header, and the layout that it then gives."""
    found = []
    for delimiter in DELIMITERS:
        cells = header.header_cells(line, delimiter)
        if layout := header.layout_of(line, cells, axes):
            found.append((delimiter, layout))
    # Two tabs in a row suggest that tabs only align the names, so SPACES is then tried first.
    return found[::-1] if "\t\t" in line.text.strip() else found


def _settled(above: list[Line], layout: Layout, axes: Axes) -> Layout:
    """Return the layout, with unnamed columns put in the order that the lines above give."""
    if layout.is_named:
        return layout
    own = header.commented(above, 2, axes)
    if own and own.is_named:
        curves = tuple(tuple(curve[i] for i in own.curves[0]) for curve in layout.curves)
        return replace(layout, curves=curves, notes=own.notes)
    return header.described(above, layout, axes)


def _without_header(lines: list[Line], first: int, axes: Axes) -> list[tuple[int, str, Layout]]:
    """Return the ways to read rows that start at the index `first` with no header above them.

    The delimiter is the one that finds the most values in that row. The columns come from a header
    in the comments, or else there must be exactly two.
    """
    row, above = lines[first], lines[:first]
    delimiter = max(DELIMITERS, key=lambda own: sum(map(is_value, row.cells(own))))
    cells = row.cells(delimiter)
    cells = cells[: max(i for i, cell in enumerate(cells) if cell) + 1]
    # The last line above the rows is no mere title if it is as wide as they are, or starts with a
    # number. It is then a header of something else, or a damaged row.
    for title in [line for line in above if not line.is_comment][-1:]:
        own = list(filter(None, header.header_cells(title, delimiter)))
        if len(own) >= len(cells) or is_number(re.split(r"[\s,;|]", title.text.strip())[0]):
            shown = title.text[:_MOST_HEADER_QUOTED]
            raise NoCurve(f"{header.wanted(axes)}; line {title.number} has {shown!r}")
    layout = header.commented(above, len(cells), axes)
    if not layout and len(cells) != 2:
        raise NoCurve(f"{header.wanted(axes)}, which {len(cells)} columns need")
    layout = layout or Layout(2, ((0, 1),), is_named=False)
    if not layout.is_named:
        layout = header.described(above, layout, axes)
        if cells == ["0", "1"]:
            layout, first = _below_column_numbers(lines[first:], delimiter, layout), first + 1
    return [(first, own, layout) for own in [delimiter, *[SPACES] * (delimiter == "\t")]]


def _below_column_numbers(lines: list[Line], delimiter: str, layout: Layout) -> Layout:
    """Return the layout with a note that the first row, "0,1", is taken as pandas's header.

    pandas calls unnamed columns 0 and 1. It writes decimal points and does not separate cells by
    spaces, so in a file that does otherwise the row could be a point, and is refused.
    """
    if delimiter == SPACES or not any("." in own.text for own in lines if not own.is_comment):
        raise Unreadable(lines[0], "0 and 1 may be a point or pandas's column names; add a header")
    note = f"line {lines[0].number} is taken as pandas's column names, not as the point (0, 1)"
    return replace(layout, notes=(*layout.notes, note))


def _is_all_numbers(line: Line) -> bool:
    """Tell whether a line has two or more values and nothing else, with some delimiter.

    The header ",0,1", which pandas gives to an index and two unnamed columns, does not count.
    """
    rows = (list(filter(None, line.cells(delimiter))) for delimiter in DELIMITERS)
    numbers = any(len(cells) > 1 and all(map(is_value, cells)) for cells in rows)
    return numbers and not re.fullmatch(r'("")?([,;|\t])"?0"?\2"?1"?', line.text)


def _looks_like_a_row(line: Line) -> bool:
    """Tell whether a line has two or more values with some delimiter, whatever else it has."""
    return any(sum(map(is_value, line.cells(delimiter))) > 1 for delimiter in DELIMITERS)


def _is_units(line: Line) -> bool:
    """Tell whether a line has only units in brackets, none of which implies a factor."""
    units = re.findall(r"[\[(]([^\])]*)[\])]", line.text)
    only = re.fullmatch(r'([\s,;|"]|[\[(][^\])]*[\])])+', line.text)
    return bool(only and len(units) > 1 and not any(map(names.is_scaled, units)))


def _chosen(line: Line, delimiter: str, layout: Layout) -> list[str]:
    """Return the line's cells in the columns of the layout's first curve."""
    cells = line.cells(delimiter, max(map(max, layout.curves)) + 1)
    return [cells[column] for column in layout.curves[0] if column < len(cells)]


class _Reader:
    """One attempt to read the rows with a given delimiter. A later header may change the layout."""

    def __init__(self, axes: Axes, delimiter: str, layout: Layout) -> None:
        self._axes, self._delimiter, self._layout = axes, delimiter, layout
        self._table = Table(notes=list(layout.notes))
        self._block: dict[int, list[list[float]]] = {}  # the present block's rows, by curve
        self._numbers = Numbers()
        self._count = self._numbered = 0  # the rows read, and those that began with their number

    def read(self, lines: list[Line]) -> Table:
        comments: list[Line] = []
        for line in lines:
            if line.is_comment:
                comments.append(line)
                continue
            if line.after_gap:
                self._end_block()
            if not self._is_heading(line):
                if self._count and comments:
                    self._take(header.commented(comments, self._layout.width, self._axes), line)
                self._add(line)
            comments = []
        self._end_block()
        return self._table

    def _is_heading(self, line: Line) -> bool:
        """Tell whether a line is a row of units, or a later block's header or quoted title.

        A header's layout is adopted here, and a title is refused if it casts doubt on the columns.
        """
        if any(map(is_value, _chosen(line, self._delimiter, self._layout))):
            return False
        cells = header.header_cells(line, self._delimiter)
        if layout := header.layout_of(line, cells, self._axes):
            self._take(layout, line)
        is_title = line.after_gap and re.fullmatch(r'\s*"[^"]*"\s*', line.text)
        if is_title and names.observables_in(line.text):
            header.described([line], self._layout, self._axes)
        return bool(layout or is_title or (not self._count and _is_units(line)))

    def _take(self, layout: Layout | None, line: Line) -> None:
        """Start a new block with this layout, if there is one and it names its columns."""
        if layout and layout.is_named:
            if len(layout.curves[0]) != len(self._layout.curves[0]):
                raise Unreadable(line, "points and half-planes need a file each")
            self._end_block()
            self._layout = layout

    def _end_block(self) -> None:
        self._table.pieces += self._block.values()
        self._block = {}

    def _add(self, line: Line) -> None:
        """Add a row's values to each curve of the block, or note that the row lacks one."""
        cells = self._cells(line)
        for index, columns in enumerate(self._layout.curves):
            own = [cells[column] if column < len(cells) else "" for column in columns]
            # Of curves that stand side by side, one may end before the others.
            if len(self._layout.curves) > 1 and not any(own):
                continue
            try:
                values = [self._numbers.read(cell) for cell in own if not is_missing(cell)]
            except ValueError as fault:
                raise Unreadable(line, fault) from None
            if len(values) == len(own):
                self._block.setdefault(index, []).append(values)
            else:
                self._table.left_out[line] = next(filter(is_missing, own))
        self._count += 1

    def _cells(self, line: Line) -> list[str]:
        """Return a row's cells without a leading row number. Refuse too many cells or too few."""
        width, needed = self._layout.width, max(self._layout.curves[0]) + 1
        cells = line.cells(self._delimiter, needed)
        aligned = self._delimiter == SPACES
        # pandas and R print the number of each row, and no name above it.
        if aligned and len(cells) == width + 1 and self._numbered == self._count:
            if cells[0] in (str(self._count), str(self._count + 1)):
                cells, self._numbered = cells[1:], self._numbered + 1
        elif self._numbered:
            raise Unreadable(line, "the rows above have one cell more than the header has")
        if any(cells[width:]):
            hint = "; with decimal commas, separate the cells by semicolons"
            raise Unreadable(line, "more cells than the header has" + hint * (not aligned))
        if len(cells) < (width if aligned and "\t" in line.text else needed):
            shown = line.text.strip()[:MOST_QUOTED]
            raise Unreadable(line, f"fewer cells than the header has: {shown!r}")
        return cells
