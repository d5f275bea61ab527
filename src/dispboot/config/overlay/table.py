"""The rows of numbers below a header, block by block."""

import re
from dataclasses import dataclass, field, replace

from dispboot.config.overlay import header, names
from dispboot.config.overlay.header import Layout
from dispboot.config.overlay.lines import DELIMITERS, SPACES, Line, Unreadable
from dispboot.config.overlay.names import Axes
from dispboot.config.overlay.numbers import is_missing, is_number, is_value, number

_TITLE_LINES = 100


class NoCurve(ValueError):
    """A fault of the whole file."""


@dataclass
class Table:
    pieces: list[list[list[float]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: dict[Line, str] = field(default_factory=dict)  # with the cell that has no value


def read_table(lines: list[Line], axes: Axes) -> Table:
    """Tabs may separate cells or align them, so a second reading is tried if the first fails."""
    faults = []
    for start, delimiter, layout in _starts(lines, axes):
        try:
            return _Reader(axes, delimiter, layout).read(lines[start:])
        except Unreadable as fault:
            faults.append(fault)
    raise faults[0]


def _starts(lines: list[Line], axes: Axes) -> list[tuple[int, str, Layout]]:
    """Where the rows begin, what separates their cells, and which of those are wanted."""
    text = [i for i, line in enumerate(lines) if not line.is_comment][:_TITLE_LINES]
    first = next((i for i in text if _is_all_numbers(lines[i])), None)
    headers = [
        (i + 1, delimiter, layout)
        for i in text
        if first is None or i < first
        for delimiter, layout in _headers(lines[i], axes)
    ]
    # A title may name the axes too, but has no numbers right below it.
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
    found = []
    for delimiter in DELIMITERS:
        cells = header.header_cells(line, delimiter)
        if layout := header.layout_of(line, cells, axes):
            found.append((delimiter, layout))
    # Names that two tabs separate are aligned.
    return found[::-1] if "\t\t" in line.text.strip() else found


def _settled(above: list[Line], layout: Layout, axes: Axes) -> Layout:
    if layout.is_named:
        return layout
    own = header.commented(above, 2, axes)
    if own and own.is_named:
        curves = tuple(tuple(curve[i] for i in own.curves[0]) for curve in layout.curves)
        return replace(layout, curves=curves, notes=own.notes)
    return header.described(above, layout, axes)


def _without_header(lines: list[Line], first: int, axes: Axes) -> list[tuple[int, str, Layout]]:
    row, above = lines[first], lines[:first]
    delimiter = max(DELIMITERS, key=lambda own: sum(map(is_value, row.cells(own))))
    cells = row.cells(delimiter)
    cells = cells[: max(i for i, cell in enumerate(cells) if cell) + 1]
    for title in [line for line in above if not line.is_comment][-1:]:
        own = list(filter(None, header.header_cells(title, delimiter)))
        if len(own) >= len(cells) or is_number(re.split(r"[\s,;|]", title.text.strip())[0]):
            raise NoCurve(f"{header.wanted(axes)}; line {title.number} has {title.text[:60]!r}")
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
    """pandas calls unnamed columns 0 and 1. It writes decimals, and no spaces between them."""
    if delimiter == SPACES or not any("." in own.text for own in lines if not own.is_comment):
        raise Unreadable(lines[0], "0 and 1 may be a point or pandas's column names; add a header")
    note = f"line {lines[0].number} is taken as pandas's column names, not as the point (0, 1)"
    return replace(layout, notes=(*layout.notes, note))


def _is_all_numbers(line: Line) -> bool:
    """And not the header that pandas gives to an index and two unnamed columns."""
    rows = (list(filter(None, line.cells(delimiter))) for delimiter in DELIMITERS)
    numbers = any(len(cells) > 1 and all(map(is_value, cells)) for cells in rows)
    return numbers and not re.fullmatch(r'("")?([,;|\t])"?0"?\2"?1"?', line.text)


def _looks_like_a_row(line: Line) -> bool:
    return any(sum(map(is_value, line.cells(delimiter))) > 1 for delimiter in DELIMITERS)


def _is_units(line: Line) -> bool:
    units = re.findall(r"[\[(]([^\])]*)[\])]", line.text)
    only = re.fullmatch(r'([\s,;|"]|[\[(][^\])]*[\])])+', line.text)
    return bool(only and len(units) > 1 and not any(map(names.is_scaled, units)))


def _chosen(line: Line, delimiter: str, layout: Layout) -> list[str]:
    cells = line.cells(delimiter, max(map(max, layout.curves)) + 1)
    return [cells[column] for column in layout.curves[0] if column < len(cells)]


class _Reader:
    def __init__(self, axes: Axes, delimiter: str, layout: Layout) -> None:
        self._axes, self._delimiter, self._layout = axes, delimiter, layout
        self._table = Table(notes=list(layout.notes))
        self._block: dict[int, list[list[float]]] = {}
        self._marks: set[str] = set()
        self._count = self._numbered = 0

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
        """Units below the header, or a later block's own header or quoted title."""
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
        if layout and layout.is_named:
            if len(layout.curves[0]) != len(self._layout.curves[0]):
                raise Unreadable(line, "points and half-planes need a file each")
            self._end_block()
            self._layout = layout

    def _end_block(self) -> None:
        self._table.pieces += self._block.values()
        self._block = {}

    def _add(self, line: Line) -> None:
        cells = self._cells(line)
        for index, columns in enumerate(self._layout.curves):
            own = [cells[column] if column < len(cells) else "" for column in columns]
            if len(self._layout.curves) > 1 and not any(own):
                continue
            try:
                values = [self._number(cell) for cell in own if not is_missing(cell)]
            except ValueError as fault:
                raise Unreadable(line, fault) from None
            if len(values) == len(own):
                self._block.setdefault(index, []).append(values)
            else:
                self._table.left_out[line] = next(filter(is_missing, own))
        self._count += 1

    def _cells(self, line: Line) -> list[str]:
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
            raise Unreadable(line, f"fewer cells than the header has: {line.text.strip()[:40]!r}")
        return cells

    def _number(self, cell: str) -> float:
        value = number(cell)
        self._marks |= {".", ","} & set(cell)
        if len(self._marks) > 1:
            raise ValueError(
                f"{cell[:40]!r} is ambiguous, because the numbers have both points and commas; "
                "use one decimal mark and no thousands separator"
            )
        return value
