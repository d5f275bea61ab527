"""The ordering of measurements into waves along which the phase shift can be interpolated."""

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

from dispboot.config.overlay.lines import Unreadable, left_out
from dispboot.config.phase_shifts.rows import ROUNDING, Measurement, Point
from dispboot.physics.flavours import wave_words

# A step within this angle of a multiple of 180 degrees may be a wrap. The angle is a choice, half
# of the 90 degrees at which either reading is as likely as the other.
_NEAR_WRAP = math.radians(45)
# Measured phase shifts stay within about one turn. So degrees that never exceed it in radians, and
# radians that do exceed it, cast doubt on the unit.
_TURN = 2 * math.pi


def by_wave(points: list[Point]) -> tuple[list[Measurement], list[str]]:
    """Return the measurements in order, without repeats and wraps, and notes on what changed."""
    notes: list[str] = []
    points = sorted(_with_isospins(points, notes), key=lambda own: (_wave(own[0]), own[0].s))
    kept, repeats = points[:1], set()
    for own, line in points[1:]:
        last, first = kept[-1]
        if own == last:
            repeats.add(line.number)
        elif _wave(own) == _wave(last) and math.isclose(own.s, last.s, rel_tol=ROUNDING):
            cause = f"{_name(own)} has other values at s = {own.s:g} in line {first.number}"
            raise Unreadable(line, f"{cause}: combine the rows, or keep one")
        else:
            kept.append((own, line))
    notes += left_out(sorted(repeats), "repeating an earlier row")
    waves = groupby((own for own, _ in kept), _wave)
    return [own for _, wave in waves for own in _unwrapped(list(wave), notes)], notes


def _with_isospins(points: list[Point], notes: list[str]) -> list[Point]:
    """Give isospin 1 to the odd waves of a list such as S0, P, S2, as Bose symmetry demands."""
    lacking = [(own, line) for own, line in points if own.isospin is None]
    if len(lacking) in (0, len(points)):
        return points
    for own, line in lacking:
        if own.spin % 2 == 0:
            raise Unreadable(line, f"{_name(own)} has no isospin, but other waves have one")
    notes.append("a wave of odd spin that names no isospin is given isospin 1")
    return [(own._replace(isospin=1) if own.isospin is None else own, at) for own, at in points]


def _unwrapped(wave: list[Measurement], notes: list[str]) -> list[Measurement]:
    """Return a wave without the jumps that are plainly wraps, and add a note on each large step.

    Causality forbids a sudden fall by 180 degrees, so that is a wrap. A rise from 5 to 175 degrees
    may be a narrow resonance. So a rise is a wrap only if it starts well below 0, spans a whole
    turn, or undoes an earlier wrap.
    """
    result, added = wave[:1], 0
    for last, own in pairwise(wave):
        step = own.delta - last.delta
        halves = round(step / math.pi)
        may_be_resonance = halves == 1 and last.delta > -_NEAR_WRAP and added <= 0
        is_wrap = abs(step - halves * math.pi) < _NEAR_WRAP and not may_be_resonance
        added -= halves * is_wrap
        result.append(own._replace(delta=own.delta + added * math.pi))
        if halves:
            start, end, new = (f"{math.degrees(p.delta):z.4g}" for p in (last, own, result[-1]))
            jump = f"{_name(own)} jumps from {start} to {end} degrees at s = {own.s:g}"
            kept = "which is kept as it is: check that it is no wrap"
            notes.append(f"{jump}, {f'which is read as a wrap, to {new}' if is_wrap else kept}")
    return result


def doubts_of_unit(measurements: Sequence[Measurement], unit: str | None) -> list[str]:
    """Return a note if the sizes of the phase shifts suggest another unit of angles."""
    largest = max(abs(own.delta) for own in measurements)
    if unit is None and math.degrees(largest) <= _TURN:
        return ["all phase shifts are small enough to be radians: if so, set phase_shifts.unit"]
    if unit == "radians" and largest > _TURN:
        return ["the phase shifts are large enough to be degrees: check their unit"]
    return []


def summaries(measurements: Sequence[Measurement]) -> list[str]:
    """Return a sentence for each wave, with its number of points and its ranges."""
    sentences = []
    for _, group in groupby(measurements, _wave):
        wave = list(group)
        sentences.append(
            f"{_name(wave[0])} has {len(wave)} point{'s' * (len(wave) > 1)}, "
            f"with s {_span([own.s for own in wave])}, "
            f"delta {_span([math.degrees(own.delta) for own in wave])} degrees "
            f"and errors {_span([math.degrees(own.error) for own in wave])} degrees"
        )
    return sentences


def _span(values: list[float]) -> str:
    low, high = f"{min(values):z.5g}", f"{max(values):z.5g}"
    return f"of {low}" if low == high else f"from {low} to {high}"


def _wave(own: Measurement) -> tuple[int, int]:
    return own.isospin or 0, own.spin


def _name(own: Measurement) -> str:
    return f"the wave of {wave_words(own.spin, own.isospin)}"
