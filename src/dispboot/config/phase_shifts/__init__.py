"""The reader of measured phase shifts, from a table as a program or a spreadsheet saves it.

A file that leaves open what a column or a unit means is refused, since a wrong guess would silently
constrain the amplitude by wrong data.

`grid` finds the header and splits the rows, `names` recognises the header's cells, and `layout`
settles their roles and units. `rows` reads the measurements, and `waves` orders them.
"""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Literal

from dispboot.config.overlay.lines import Unreadable, lines_of
from dispboot.config.phase_shifts.grid import grid_of
from dispboot.config.phase_shifts.layout import Given, layout_of
from dispboot.config.phase_shifts.rows import Measurement, read_rows
from dispboot.config.phase_shifts.waves import by_wave, doubts_of_unit, summaries
from dispboot.config.text import read_text
from dispboot.errors import ConfigError

__all__ = ["Measurement", "PhaseShiftTable", "read_phase_shifts"]

# A larger file is refused unread. The limit is a choice that leaves 500 bytes for each of the most
# rows that a table may have.
MAX_MEGABYTES = 1


@dataclass(frozen=True)
class PhaseShiftTable:
    """The measurements of a file, sorted by isospin, spin and s."""

    measurements: tuple[Measurement, ...]
    notes: tuple[str, ...] = ()  # sentences for the user on how the file was read

    def lines(self) -> list[str]:
        """Return sentences that tell the user what was read. Their ranges reveal a wrong unit."""
        return [f"{t[0].upper()}{t[1:]}." for t in (*self.notes, *summaries(self.measurements))]


def read_phase_shifts(
    path: Path,
    *,
    mass: Fraction | None = None,
    unit: Literal["degrees", "radians"] | None = None,
    spin: int | None = None,
    isospin: int | None = None,
    error: Fraction | None = None,
) -> PhaseShiftTable:
    """Return the phase shifts in a file, or raise a `ConfigError` that names the file and the line.

    `mass` is the scattered particle's mass in the unit of the file's energies. `spin`, `isospin`
    and `error` stand for columns that the file lacks, so `error` has the unit of its phase shifts.
    """
    given = Given(mass, unit, spin, isospin, error)
    try:
        if not (lines := lines_of(read_text(path, MAX_MEGABYTES))):
            raise ConfigError(f"{path}: the file is empty")
        grid = grid_of(lines)
        layout = layout_of(grid, given)
        points, left_out = read_rows(grid, layout, given)
        measurements, changes = by_wave(points)
    except Unreadable as fault:
        raise ConfigError(f"{path}, {fault}") from None
    doubts = doubts_of_unit(measurements, layout.unit)
    return PhaseShiftTable(tuple(measurements), (*layout.notes, *doubts, *left_out, *changes))
