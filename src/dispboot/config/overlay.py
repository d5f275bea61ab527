"""A user's curve for a boundary figure, from a CSV file as a spreadsheet may have saved it."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dispboot.config.text import exact_number, read_text
from dispboot.errors import ConfigError

_HALF_PLANE = ("a", "b", "c")
_DELIMITERS = (";", "\t", "|", ",", " ")


@dataclass(frozen=True)
class Curve:
    """Points (x, y) in order, or half-planes a x + b y <= c."""

    rows: np.ndarray

    @property
    def half_planes(self) -> bool:
        return self.rows.shape[1] == len(_HALF_PLANE)


def read_curve(path: Path, axes: tuple[str, str]) -> Curve:
    numbered = enumerate(read_text(path).split("\n"), 1)
    lines = [(n, line) for n, line in numbered if line.strip(' \t,;|"') and not _is_comment(line)]
    for index, (_, line) in enumerate(lines):
        for delimiter in _DELIMITERS:
            cells = _cells(line, delimiter)
            if columns := _columns(cells, axes) or _columns(cells, _HALF_PLANE):
                return _curve(path, lines[index + 1 :], delimiter, columns, len(cells))
    for delimiter in _DELIMITERS if lines else ():
        cells = _cells(lines[0][1], delimiter)
        if len(cells) == 2 and all(_number(cell) is not None for cell in cells):
            return _curve(path, lines, delimiter, [0, 1], 2)
    raise ConfigError(f"{path}: no header with the columns {axes[0]} and {axes[1]}, or a, b and c")


def _is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith("#")


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _columns(cells: list[str], names: tuple[str, ...]) -> list[int] | None:
    def key(text: str) -> str:
        return re.sub(r"[\s_|$]", "", text).lower()

    keys = [key(cell) for cell in cells]
    if all(name in cells for name in names):
        return [cells.index(name) for name in names]
    return [keys.index(key(n)) for n in names] if all(key(n) in keys for n in names) else None


def _number(cell: str) -> float | None:
    try:
        return float(exact_number(cell.lstrip("'").replace(",", ".")))
    except ValueError:
        return None


def _curve(
    path: Path, lines: list[tuple[int, str]], delimiter: str, columns: list[int], width: int
) -> Curve:
    rows = []
    for number, line in lines:
        cells = _cells(line, delimiter)
        if any(cells[width:]):
            raise ConfigError(
                f"{path}, line {number}: more cells than the header has; "
                "with decimal commas, separate the cells by semicolons"
            )
        chosen = [cells[column] if column < len(cells) else "" for column in columns]
        if not any(chosen):
            continue
        for cell in chosen:
            if _number(cell) is None:
                raise ConfigError(f"{path}, line {number}: {cell[:40]!r} is not a number")
        rows.append([_number(cell) for cell in chosen])
    if not rows:
        raise ConfigError(f"{path}: no rows below the header")
    return Curve(np.array(rows))
