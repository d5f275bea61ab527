"""The reader of overlays: users' own curves, which are drawn on a boundary figure.

A file may come from any program or spreadsheet; "Overlay files" in docs/config.md lists what is
accepted. A file that leaves open which column belongs to which axis is refused, since a wrong guess
would silently draw a wrong curve.

`lines` splits the text into comments and rows, `header` finds the columns with the help of `names`,
and `table` collects the values that `numbers` reads from the cells.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dispboot.config.overlay.lines import Unreadable, left_out, lines_of
from dispboot.config.overlay.names import HALF_PLANE, Axes
from dispboot.config.overlay.table import NoCurve, read_table
from dispboot.config.text import read_text
from dispboot.errors import ConfigError

# A larger file is refused unread. The limit is a choice, far above what a drawn curve needs.
MAX_MEGABYTES = 5


@dataclass(frozen=True)
class Curve:
    """An overlay as it was read: points (x, y) in order, or half-planes a x + b y <= c."""

    axes: Axes
    rows: np.ndarray  # [point, (x, y)] or [half-plane, (a, b, c)]
    breaks: tuple[int, ...] = ()  # the indices of the points that are not joined to the one before
    notes: tuple[str, ...] = ()  # remarks for the user on how the file was read

    @property
    def half_planes(self) -> bool:
        return self.rows.shape[1] == len(HALF_PLANE)

    @property
    def drawn(self) -> np.ndarray:
        """Return the rows with a row of NaN at each break, where Matplotlib then leaves a gap."""
        return np.insert(self.rows, list(self.breaks), np.nan, axis=0)

    def lines(self, label: str) -> list[str]:
        """Return lines that tell the user what was read. Their ranges reveal swapped axes."""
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
    """Return the curve in a file, with its columns in the order of the figure's `axes`.

    Raise a `ConfigError` that names the file, and the line if there is one to blame.
    """
    try:
        table = read_table(lines_of(read_text(path, MAX_MEGABYTES)), axes)
        # If every row was left out, the first of them is reported as the fault.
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
    # Half-planes need no breaks, and blank lines between all rows are only wide spacing.
    joined = rows.shape[1] == len(HALF_PLANE) or max(sizes) == 1
    breaks = () if joined else tuple(np.cumsum(sizes[:-1]).tolist())
    lacking = left_out([line.number for line in table.left_out], "a value that is NaN or missing")
    pieces = [f"{len(sizes)} blocks, which no line joins"] * bool(breaks)
    return Curve(axes, rows, breaks, (*pieces, *table.notes, *lacking))
