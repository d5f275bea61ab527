"""The search for the header of a table of phase shifts, and the splitting of its rows."""

import re
from typing import NamedTuple

from dispboot.config.overlay.header import header_cells
from dispboot.config.overlay.lines import DELIMITERS, SPACES, Line, Unreadable
from dispboot.config.overlay.numbers import is_number
from dispboot.config.phase_shifts.names import Column, column

# The limit on the rows is a choice, far above the size of any published analysis.
MAX_ROWS = 2000
# A line of more characters than this is no header, which limits the work. The length is a choice.
_LONGEST = 2000
_PLUS_MINUS = re.compile(r"±|\+/?-|\\pm")
# These words show that a line such as "delta versus s" is prose, and does not list the columns.
_PROSE = re.compile(r"(?<!\S)(vs\.?|versus|against|and|of|the|is|are|in|at|for|from|=)(?!\S)", re.I)


class Grid(NamedTuple):
    """A table whose rows have one cell for each column, with the other lines of its file."""

    header: Line
    columns: list[Column]
    rows: list[tuple[Line, list[str]]]
    prose: list[Line]


def grid_of(lines: list[Line]) -> Grid:
    """Return the table in a file's lines. A header in a row is preferred to one in a comment."""
    headers = {line: found for line in lines if (found := _readings(line))}
    if not headers:
        first = next((line for line in lines if not line.is_comment), lines[0])
        raise Unreadable(first, "no header names the columns: add one such as s,spin,delta,error")
    header = max(headers, key=lambda line: _rank(line, headers[line][0][1]))
    # A header may be repeated, as in files that were joined.
    below = [
        line
        for line in lines
        if line.number > header.number and not line.is_comment and line.text != header.text
    ]
    if len(below) > MAX_ROWS:
        raise Unreadable(below[MAX_ROWS], f"there are more than {MAX_ROWS} rows: keep fewer")
    if not below:
        raise Unreadable(header, "there are no rows below the header")
    ways = [
        (delimiter, columns)
        for own, columns in headers[header]
        for delimiter in (own, *DELIMITERS * header.is_comment)
    ]
    delimiter, columns = max(ways, key=lambda way: sum(bool(_cells(r, *way)) for r in below))
    for line, ((_, other), *_) in headers.items():
        is_rival = line.number > header.number or (header.is_comment and len(other) == len(columns))
        if is_rival and _rank(line, other)[0] and _meaning(other) != _meaning(columns):
            raise Unreadable(line, f"this header differs from that of line {header.number}")
    prose = [line for line in lines if line.is_comment or line.number < header.number]
    for line in prose:
        if not line.is_comment and sum(map(is_number, _cells(line, delimiter, columns))) > 1:
            raise Unreadable(line, f"this row stands above the header of line {header.number}")
    rows = [(line, _cells(line, delimiter, columns)) for line in below]
    for line, cells in rows:
        if not cells:
            cause = f"this row does not have the {len(columns)} cells of line {header.number}"
            hint = "; with decimal commas, separate the cells by semicolons"
            raise Unreadable(line, cause + hint * (len(line.cells(",")) > len(columns) > 1))
    # A first row without numbers has the units, if they make sense as such.
    if not any(map(is_number, rows[0][1])):
        units = [re.sub(r"^[\[(]?-*(.*?)[\])]?$", r"\1", cell) for cell in rows[0][1]]
        named = [column(f"{c.text} [{u}]") if u else c for c, u in zip(columns, units, strict=True)]
        if any(new.unit != old.unit for new, old in zip(named, columns, strict=True)):
            columns, rows = named, rows[1:]
    return Grid(header, columns, rows, prose)


def _readings(line: Line) -> list[tuple[str, list[Column]]]:
    """Return each delimiter with which a line names two known columns, and the columns."""
    if len(line.text) > _LONGEST or not re.search(r"[^\W\deE]", line.text):
        return []
    found = []
    # A comment may lead in to the names, as in "Columns: s, delta".
    for text in [*line.text.split(":", 1)[1:] * line.is_comment, line.text]:
        for delimiter in DELIMITERS:
            own = _PLUS_MINUS.sub("±", text)
            if delimiter == SPACES:
                own = re.sub(r"(?i)(?<=phase) (?=shift)| +(?=±)|(?<=±) +", "_", own)
            cells = header_cells(Line(line.number, own), delimiter)
            if delimiter == SPACES and (_PROSE.search(own) or re.search("[,;]", "".join(cells))):
                continue
            columns = [column(cell) for cell in cells]
            if (
                sum(c.role not in ("", "wave alone") for c in columns) > 1
                or _rank(line, columns)[0]
            ):
                found.append((delimiter, columns))
    # Two tabs in a row suggest that tabs only align the names, so SPACES is then tried first.
    found = found[::-1] if "\t\t" in line.text.strip() else found
    best = max((_rank(line, columns)[0] for _, columns in found), default=False)
    return [way for way in found if _rank(line, way[1])[0] == best]


def _rank(line: Line, columns: list[Column]) -> tuple[bool, bool, int]:
    """Return a key that is largest for the likeliest header. It starts with whether it is whole."""
    roles = {own.role for own in columns} - {""}
    is_whole = "energy" in roles and bool(roles & {"phase shift", "wave alone"})
    return is_whole, not line.is_comment, len(roles)


def _meaning(columns: list[Column]) -> list[Column]:
    return [own._replace(text="") for own in columns]


def _cells(line: Line, delimiter: str, columns: list[Column]) -> list[str]:
    """Return a cell for each column, or an empty list if the row has too many or too few."""
    text, width = _PLUS_MINUS.sub("±", line.text), len(columns)
    if delimiter == SPACES:
        # A ± either joins two numbers in one cell, or stands between two columns.
        texts = ("±".join(part.strip() for part in text.split("±")), text.replace("±", " "))
        ways = (Line(line.number, own).cells(SPACES, width) for own in texts)
        return next((cells for cells in ways if len(cells) == width), [])
    cells = Line(line.number, text).cells(delimiter, width)
    # Only cells of columns that are not used may be left off at the end of a row.
    if any(cells[width:]) or any(own.role for own in columns[len(cells) :]):
        return []
    return (cells + [""] * width)[:width]
