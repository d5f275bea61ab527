"""A user's curve for a boundary figure, from a CSV file as a spreadsheet may have saved it."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from dispboot.config.text import exact_number, read_text
from dispboot.errors import ConfigError

MAX_MEGABYTES = 5
_TITLE_LINES = 100
_HALF_PLANE = ("a", "b", "c")
_DELIMITERS = (";", "\t", "|", ",", " ")
# A spreadsheet's #DIV/0! or #N/A in the first column is a bad row, not a comment.
_COMMENT = re.compile(r' *"?#(?![A-Z/0]+[!?]|N/A)')

Line = tuple[int, str]


@dataclass(frozen=True)
class Curve:
    """Points (x, y) in order, or half-planes a x + b y <= c."""

    rows: np.ndarray

    @property
    def half_planes(self) -> bool:
        return self.rows.shape[1] == len(_HALF_PLANE)


@dataclass(frozen=True)
class _Layout:
    header_line: int
    delimiter: str
    columns: list[int]
    width: int


def read_curve(path: Path, axes: tuple[str, str]) -> Curve:
    numbered = enumerate(read_text(path, MAX_MEGABYTES).split("\n"), 1)
    lines = [(number, line) for number, line in numbered if line.strip(' \t,;|"')]
    layout = _layout(lines, axes)
    if layout is None:
        wanted = f"{axes[0]} and {axes[1]}, or a, b and c"
        raise ConfigError(f"{path}: no header with the columns {wanted}")
    body = [(n, line) for n, line in lines if n > layout.header_line and not _COMMENT.match(line)]
    try:
        rows = list(_rows(body, layout))
    except ValueError as error:
        raise ConfigError(f"{path}, {error}") from error
    if not rows:
        raise ConfigError(f"{path}: no rows below the header")
    return Curve(np.array(rows))


def _layout(lines: list[Line], axes: tuple[str, str]) -> _Layout | None:
    text = [(number, line) for number, line in lines if not _COMMENT.match(line)][:_TITLE_LINES]
    layout = None
    for (number, line), (_, below) in pairwise([*text, (0, "")]):
        if named := _header(number, line, axes):
            layout = named
            # A title may name the axes too, but has no numbers right below it.
            if any(map(_is_number, _cells(below, named.delimiter)[named.columns[0] :][:1])):
                break
    if layout or not text:
        return layout

    # NumPy writes its header as a comment, and two columns need none.
    first, row = text[0]
    above = next((line for number, line in reversed(lines) if number < first), "")
    commented = _header(0, above.lstrip("# "), axes)
    for layout in filter(None, (commented, _Layout(0, "", [0, 1], 2))):
        for delimiter in _DELIMITERS:
            cells = _cells(row, delimiter)
            if len(cells) == layout.width and all(_is_number(cells[i]) for i in layout.columns):
                return replace(layout, delimiter=delimiter)
    return None


def _header(number: int, line: str, axes: tuple[str, str]) -> _Layout | None:
    def key(text: str) -> str:
        return re.sub(r"[\s_|${}]", "", text).lower()

    for delimiter in _DELIMITERS:
        cells = _cells(line, delimiter)
        for names in (axes, _HALF_PLANE):
            for spelt in (str, key):
                keys, wanted = list(map(spelt, cells)), list(map(spelt, names))
                if len(set(wanted) & set(keys)) == len(names):
                    return _Layout(number, delimiter, list(map(keys.index, wanted)), len(cells))
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _number(cell: str) -> float:
    return float(exact_number(cell.lstrip("'").replace(",", ".")))


def _is_number(cell: str) -> bool:
    try:
        _number(cell)
    except ValueError:
        return False
    return True


def _records(body: list[Line], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its last line: a quoted note may span several."""
    lines = (line.strip(" ") for _, line in body)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield body[reader.line_num - 1][0], [cell.strip() for cell in cells]
    except csv.Error as error:
        raise ValueError(f"line {body[reader.line_num - 1][0]}: bad quotes ({error})") from error


def _rows(body: list[Line], layout: _Layout) -> Iterator[list[float]]:
    marks: set[str] = set()
    for number, cells in _records(body, layout.delimiter):
        if any(cells[layout.width :]):
            raise ValueError(
                f"line {number}: more cells than the header has; "
                "with decimal commas, separate the cells by semicolons"
            )
        chosen = [cells[column] if column < len(cells) else "" for column in layout.columns]
        if not any(chosen):
            continue
        for cell in chosen:
            if not _is_number(cell):
                cause = f"{cell[:40]!r} is not a number" if cell else "a cell is empty"
                raise ValueError(f"line {number}: {cause}")
            marks |= {".", ","} & set(cell)
            if len(marks) > 1:
                raise ValueError(
                    f"line {number}: {cell!r} is ambiguous, because the numbers have both points "
                    "and commas; use one decimal mark and no thousands separator"
                )
        yield list(map(_number, chosen))
