"""A user's curve for a boundary figure, as a program or a spreadsheet may have saved it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dispboot.config.overlay.lines import Unreadable, lines_of
from dispboot.config.overlay.names import HALF_PLANE, Axes
from dispboot.config.overlay.table import NoCurve, read_table
from dispboot.config.text import read_text
from dispboot.errors import ConfigError

MAX_MEGABYTES = 5
_MOST_LINES_NAMED = 5


@dataclass(frozen=True)
class Curve:
    """Points (x, y) in order, or half-planes a x + b y <= c."""

    axes: Axes
    rows: np.ndarray
    breaks: tuple[int, ...] = ()  # the points that no line joins to the one before
    notes: tuple[str, ...] = ()

    @property
    def half_planes(self) -> bool:
        return self.rows.shape[1] == len(HALF_PLANE)

    @property
    def drawn(self) -> np.ndarray:
        """The rows, with one of NaN at each break."""
        return np.insert(self.rows, list(self.breaks), np.nan, axis=0)

    def lines(self, label: str) -> list[str]:
        """What was read, so that swapped axes show at once."""
        count, (x, y) = len(self.rows), self.axes
        plural = "s" * (count != 1)
        if self.half_planes:
            read = f"{count} half-plane{plural} a {x} + b {y} <= c"
        else:
            ranges = zip(self.axes, self.rows.min(axis=0), self.rows.max(axis=0), strict=True)
            spans = ", ".join(f"{axis} {low:zg} to {high:zg}" for axis, low, high in ranges)
            read = f"{count} point{plural}, {spans}"
        return [f"overlay {label}: {text}" for text in (read, *self.notes)]


def read_curve(path: Path, axes: Axes) -> Curve:
    try:
        table = read_table(lines_of(read_text(path, MAX_MEGABYTES)), axes)
        for line, cell in [] if table.pieces else table.left_out.items():
            cause = f"{cell!r} is not a number" if cell else "a cell is empty"
            raise Unreadable(line, f"{cause}, and no row is whole")
    except Unreadable as fault:
        raise ConfigError(f"{path}, {fault}") from None
    except NoCurve as fault:
        raise ConfigError(f"{path}: {fault}") from None
    if not table.pieces:
        raise ConfigError(f"{path}: no rows below the header")
    rows, sizes = np.concatenate(table.pieces), list(map(len, table.pieces))
    # Blank lines between all rows are only wide spacing.
    joined = rows.shape[1] == len(HALF_PLANE) or max(sizes) == 1
    breaks = () if joined else tuple(np.cumsum(sizes[:-1]).tolist())
    left_out = _left_out([line.number for line in table.left_out])
    pieces = [f"{len(sizes)} blocks, which no line joins"] * bool(breaks)
    return Curve(axes, rows, breaks, (*pieces, *table.notes, *left_out))


def _left_out(numbers: list[int]) -> list[str]:
    named = ", ".join(map(str, numbers[:_MOST_LINES_NAMED]))
    if len(numbers) > _MOST_LINES_NAMED:
        named += f" and {len(numbers) - _MOST_LINES_NAMED} more"
    subject = f"lines {named} are" if len(numbers) > 1 else f"line {named} is"
    return [f"{subject} left out, for a value that is NaN or missing"] if numbers else []
