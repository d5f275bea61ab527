"""The reading of each row of a table of phase shifts as measurements, with checks of its values."""

import math
import re
from collections import defaultdict
from typing import NamedTuple

from dispboot.config.overlay.lines import Line, Unreadable, left_out
from dispboot.config.overlay.numbers import Numbers
from dispboot.config.phase_shifts.grid import Grid
from dispboot.config.phase_shifts.layout import Given, Layout
from dispboot.config.phase_shifts.names import ERRORS, Wave, wave_in
from dispboot.physics.bands import MOST_ERROR
from dispboot.physics.kinematics import HIGHEST_NAMED_ENERGY, THRESHOLD

# Two particles of isospin 1 have at most this isospin. The limit also catches a row index called i.
MAX_ISOSPIN = 2
# Numbers that differ by less than this share are equal, up to the rounding of a change of units.
ROUNDING = 1e-12
# Such a cell marks a wave that was not measured at this energy. NaN is refused, as a failed result.
_BLANK = re.compile(r"-*|—|n/?a", re.I)
# This matches 12.3(4), whose error is in units of the last digit.
_CONCISE = re.compile(r"([+-]?\d+(?:[.,](\d+))?) ?\((\d{1,9})\)")


class Measurement(NamedTuple):
    """A phase shift with its error, both in radians, at an s in units of the mass squared."""

    s: float
    spin: int
    isospin: int | None
    delta: float
    error: float


Point = tuple[Measurement, Line]


def read_rows(grid: Grid, layout: Layout, given: Given) -> tuple[list[Point], list[str]]:
    """Return each measurement with its line, and notes on the rows that were left out."""
    reader, points, skipped = _Reader(grid, layout, given), [], defaultdict(list)
    for line, cells in grid.rows:
        try:
            series = [
                own for own in layout.series if not _BLANK.fullmatch(cells[own["phase shift"]])
            ]
            if not series:
                skipped["lack of a phase shift"].append(line.number)
            elif math.isclose(s := reader.s(cells), THRESHOLD, rel_tol=ROUNDING):
                skipped[f"lying at the threshold s = {THRESHOLD}"].append(line.number)
            else:
                points += [(reader.measurement(s, cells, own), line) for own in series]
        except ValueError as fault:
            raise Unreadable(line, fault) from None
    if not points:
        raise Unreadable(grid.header, "no row has a phase shift above the threshold")
    return points, [note for why, numbers in skipped.items() for note in left_out(numbers, why)]


class _Reader:
    """The conversion of cells to values. A fault raises a `ValueError` for the user."""

    def __init__(self, grid: Grid, layout: Layout, given: Given) -> None:
        self._columns, self._layout, self._given = grid.columns, layout, given
        self._numbers = Numbers()

    def s(self, cells: list[str]) -> float:
        column, mass = self._columns[self._layout.energy], self._given.mass
        value = self._number(cells[self._layout.energy], "energy")
        root = value / float(mass or 1)
        s = root * abs(root) if column.is_root else root / float(mass or 1)
        # A mix-up of MeV and GeV changes s by a factor of a million, and so leaves this range.
        if THRESHOLD * (1 - ROUNDING) <= s <= HIGHEST_NAMED_ENERGY:
            return s
        above, below = f"above the limit {HIGHEST_NAMED_ENERGY}", f"below the threshold {THRESHOLD}"
        limit = above if s > THRESHOLD else below
        advice = "remove the row"
        if mass:
            advice += f", or check that phase_shifts.mass = {float(mass):.10g} has the unit of"
            advice += f" {column}, and that MeV and GeV are not mixed up"
        elif not column.unit:
            advice += ", or set phase_shifts.mass if s is not in units of the mass squared"
        raise ValueError(f"{value:.10g} gives s = {s:.8g} m^2, which is {limit}: {advice}")

    def measurement(self, s: float, cells: list[str], series: dict[str, int]) -> Measurement:
        delta, error = self._interval(cells, series)
        if self._layout.unit != "radians":
            delta, error = math.radians(delta), math.radians(error)
        if not 0 < error < MOST_ERROR:
            name = "the error" if self._given.error is None else "phase_shifts.error"
            shown = f"{error:g} radians, or " * (self._layout.unit == "radians")
            raise ValueError(
                f"{name} is {shown}{math.degrees(error):g} degrees, but must be above 0 and below "
                f"{math.degrees(MOST_ERROR):g} degrees"
            )
        wave = self._wave(cells, series)
        self._require_elastic(cells, wave, 1 - math.sin(2 * error))
        return Measurement(s, *wave, delta, error)

    def _require_elastic(self, cells: list[str], wave: Wave, least: float) -> None:
        """Refuse a row whose inelasticity |S_l| is below the `least` that its band allows."""
        for column, cell in zip(self._columns, cells, strict=False):
            is_of_wave = column.role == "inelasticity" and column.wave in (None, wave)
            if is_of_wave and not _BLANK.fullmatch(cell):
                eta = self._number(re.split(r"[±(]", cell)[0], "inelasticity")
                if eta < least:
                    raise ValueError(
                        f"{column} is {eta:g}, but a band with this error demands |S_l| >= "
                        f"{least:.3g}: remove the inelastic rows, or widen their errors"
                    )

    def _interval(self, cells: list[str], series: dict[str, int]) -> tuple[float, float]:
        """Return the middle and the half-width of a phase shift, in the file's unit."""
        value, *attached = cells[series["phase shift"]].replace("°", "").split("±", 1)
        if concise := _CONCISE.fullmatch(value):
            value, attached = concise[1], [*attached, f"{concise[3]}e-{len(concise[2] or '')}"]
        delta = self._number(value, "phase shift")
        own = [cells[series[role]].strip("±°") for role in ERRORS if role in series]
        errors = [self._number(cell, "error") for cell in (*attached, *own)]
        if self._given.error is not None:
            if errors:
                raise ValueError("the file has errors of its own: remove phase_shifts.error")
            return delta, float(self._given.error)
        if not errors:
            name = self._columns[series["phase shift"]]
            raise ValueError(f"{name} has no error: add a column for it, or set phase_shifts.error")
        if len(errors) == 1:
            return delta, errors[0]
        if attached:
            raise ValueError("the phase shift has two errors: combine them, or keep one")
        # The lower error is written with or without a minus sign.
        up, down = errors[0], abs(errors[1])
        if up < 0:
            raise ValueError(f"the upper error {up:g} is negative")
        return delta + (up - down) / 2, (up + down) / 2

    def _wave(self, cells: list[str], series: dict[str, int]) -> Wave:
        """Return the spin and isospin, on which the row, the header and the config must agree."""
        labels = {role: cells[index] for role, index in self._layout.labels.items()}
        named = wave_in(labels.get("spin", ""))
        if named:
            del labels["spin"]
        waves = [own for own in (named, self._columns[series["phase shift"]].wave) if own]
        agreed = []
        for place, role in enumerate(("spin", "isospin")):
            values: list[float | None] = [own[place] for own in waves]
            values += [self._number(labels[role], role)] if role in labels else []
            given = getattr(self._given, role)
            found = sorted({own for own in (*values, given) if own is not None})
            if len(found) > 1:
                advice = f": remove phase_shifts.{role}" * (given is not None)
                raise ValueError(f"the {role} is given as {found[0]:g} and {found[1]:g}{advice}")
            if found and (found[0] < 0 or found[0] % 1):
                raise ValueError(f"the {role} {found[0]:g} is not a whole number of 0 or more")
            agreed.append(int(found[0]) if found else None)
        spin, isospin = agreed
        if spin is None:
            raise ValueError("the spin is not given: add a column for it, or set phase_shifts.spin")
        if isospin is not None and isospin > MAX_ISOSPIN:
            raise ValueError(f"the isospin {isospin} is above {MAX_ISOSPIN}")
        return spin, isospin

    def _number(self, cell: str, role: str) -> float:
        try:
            return self._numbers.read(cell.strip())
        except ValueError as fault:
            raise ValueError(f"the {role} cannot be read: {fault}") from None
