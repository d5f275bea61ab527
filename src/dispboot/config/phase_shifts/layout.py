"""The choice of the columns and units of a table of phase shifts, by its header and the config."""

import re
from fractions import Fraction
from typing import NamedTuple

from dispboot.config.overlay.lines import Unreadable
from dispboot.config.phase_shifts.grid import Grid
from dispboot.config.phase_shifts.names import ERRORS, Column, Wave

# This matches a comment that names a wave, such as "I = 2", "P wave" or "S0".
_NAMES_A_WAVE = re.compile(
    r"(?i:\b([ilj]|(iso)?spin) ?[=:]? ?\d\b|\b[spdfg]\d?[ -]wave)|\b[SPD]\d\b"
)


class Given(NamedTuple):
    """The keys of `phase_shifts` in the config, each None if it is not set."""

    mass: Fraction | None
    unit: str | None
    spin: int | None
    isospin: int | None
    error: Fraction | None


class Layout(NamedTuple):
    """The indices of the columns that are used, and sentences that tell the user of them.

    `series` has the indices of each phase shift and its errors, by role. `labels` has those of the
    spin and the isospin. `unit` is that of the angles, or None if degrees are only assumed.
    """

    energy: int
    labels: dict[str, int]
    series: list[dict[str, int]]
    unit: str | None
    notes: list[str]


def layout_of(grid: Grid, given: Given) -> Layout:
    """Return the layout. Refuse a header with all of its faults at once, to save the user trips."""
    columns = grid.columns
    faults = [own.fault for own in columns if own.fault]
    series = _series(columns, faults)
    labels: dict[str, int] = {}
    for index, own in enumerate(columns):
        if own.role in ("energy", "spin", "isospin"):
            _place(labels, own.role, index, columns, faults)
    if "energy" not in labels:
        faults.append("no column is named as the energy: call it s or sqrt_s")
    if faults:
        raise Unreadable(grid.header, "; ".join(dict.fromkeys(faults)))
    used = {index: role for own in (labels, *series) for role, index in own.items()}
    energy = labels.pop("energy")
    try:
        scale = _scale(columns[energy], given.mass)
        unit = _unit([columns[index] for own in series for index in own.values()], given.unit)
    except ValueError as fault:
        raise Unreadable(grid.header, fault) from None
    is_labelled = "spin" in labels or columns[series[0]["phase shift"]].wave
    for line in grid.prose:
        if not unit and re.search(r"\brad(ians?)?\b(?!\.)|\bradians\b", line.text, re.I):
            raise Unreadable(line, "this line speaks of radians: set phase_shifts.unit")
        is_between = grid.rows and grid.rows[0][0].number < line.number < grid.rows[-1][0].number
        if is_between and not is_labelled and _NAMES_A_WAVE.search(line.text):
            raise Unreadable(line, "this comment may start another wave: add a column `wave`")
    notes = [scale]
    notes += [f"the column {columns[i]} is the {used[i]}" for i in sorted(used) if i != energy]
    notes.append(f"the angles are in {unit}" if unit else "the angles are taken to be in degrees")
    if given.error is not None:
        notes.append("every error is that of phase_shifts.error")
    if "upper error" in used.values():
        notes.append("unequal errors are turned into the middle and half-width of their interval")
    for index, own in enumerate(columns):
        if index not in used and own.text:
            use = "only tests that the data are elastic" * (own.role == "inelasticity")
            notes.append(f"the column {own} {use or 'is ignored'}")
    return Layout(energy, labels, series, unit, notes)


def _place(
    places: dict[str, int], role: str, index: int, columns: list[Column], faults: list[str]
) -> None:
    """Give a role to a column, or add a fault if another column has that role."""
    if (first := places.setdefault(role, index)) != index:
        advice = "combine them, or keep one" if role in ERRORS else "keep one"
        faults.append(f"both {columns[first]} and {columns[index]} may be the {role}: {advice}")


def _series(columns: list[Column], faults: list[str]) -> list[dict[str, int]]:
    """Return the columns of each phase shift and its errors, and add to the faults."""
    role = "phase shift" if any(own.role == "phase shift" for own in columns) else "wave alone"
    phases = {index: own.wave for index, own in enumerate(columns) if own.role == role}
    if not phases:
        faults.append(
            "no column is named as the phase shift: call it delta, or call those of one set of "
            "waves delta_S0, delta_P and so on, with errors in error_S0 or in phase_shifts.error"
        )
        return []
    series: dict[Wave | None, dict[str, int]] = {}
    for index, wave in phases.items():
        # A phase shift that names no wave cannot be told from any other.
        key = next(iter(phases.values())) if None in phases.values() else wave
        _place(series.setdefault(key, {}), "phase shift", index, columns, faults)
    for index, own in enumerate(columns):
        # An error that names no wave belongs to the phase shift on its left.
        wave = own.wave or phases[max((i for i in phases if i < index), default=min(phases))]
        if own.role in ERRORS and wave in series:
            _place(series[wave], own.role, index, columns, faults)
    for found in series.values():
        if set(found) & set(ERRORS) not in (set(), {"error"}, {"upper error", "lower error"}):
            shown = columns[found["phase shift"]]
            faults.append(f"{shown} needs either one error, or an upper and a lower one")
    return list(series.values())


def _scale(energy: Column, mass: Fraction | None) -> str:
    """Return a sentence on the unit of the energy. Refuse a mass that is missing or not wanted."""
    start = f"the column {energy} is {'sqrt(s)' if energy.is_root else 's'}"
    squared = "" if energy.is_root else " squared"
    if mass is None:
        if energy.unit != "m" and (energy.unit or energy.is_root):
            unit = energy.unit or "the same unit (1 if that unit is the mass)"
            raise ValueError(f"{energy} needs the particle's mass in {unit}: set phase_shifts.mass")
        return f"{start}, in units of the mass{squared}"
    if energy.unit == "m":
        raise ValueError(f"{energy} is in units of the mass already: remove phase_shifts.mass")
    if mass <= 0:
        raise ValueError("phase_shifts.mass must be above 0")
    value = f"{float(mass):.10g} {energy.unit}".strip()
    return f"{start}, and is divided by the mass{squared}, with m = {value}"


def _unit(angles: list[Column], given: str | None) -> str | None:
    """Return the one unit that the header and the config give to the angles, if they give any."""
    sources = {own.unit: str(own) for own in angles if own.unit}
    if given:
        sources.setdefault(given, "phase_shifts.unit")
    if len(sources) > 1:
        raise ValueError(", but ".join(f"{own} says {unit}" for unit, own in sources.items()))
    return next(iter(sources), None)
