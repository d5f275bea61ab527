"""Read a study's conditions: the keys `fix`, `cutoff`, `resonances` and `phase_shifts`.

A list among them makes a scan. Each of its values gives a column of the tables: fix_X for the value
of a quantity X, min_X and max_X for its limits, and cutoff_s and cutoff_absorption.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby, product
from pathlib import Path
from typing import NamedTuple

from dispboot.config.phase_shifts import PhaseShiftTable, read_phase_shifts
from dispboot.config.questions import Vocabulary
from dispboot.config.schema import CutoffEntry, Held, ResonanceEntry, StudyEntry
from dispboot.errors import ConfigError, Refusal, require
from dispboot.exact import exact_text
from dispboot.physics.bands import Band, Confinement, Cutoff
from dispboot.physics.flavours import wave_words
from dispboot.physics.kinematics import HIGHEST_NAMED_ENERGY, THRESHOLD
from dispboot.physics.observables import Quantity
from dispboot.physics.questions import Conditions, Limit, Resonance
from dispboot.physics.theory import Theory

# The sign of each key of an entry of `fix`, in the sense of `Limit`. A value has none.
_SIGNS = {"value": 0, "min": -1, "max": 1}


class Variant(NamedTuple):
    """The conditions of one case, and the columns in which they differ from the others'."""

    conditions: Conditions
    columns: dict[str, float]


def phase_shift_table(entry: StudyEntry) -> PhaseShiftTable | None:
    """Return the study's measured phase shifts, if it has any."""
    if not (given := entry.phase_shifts):
        return None
    options = {key: value for key, value in given if key != "file"}
    try:
        return read_phase_shifts(Path(given.file), **options)
    except ConfigError as unread:
        raise Refusal("phase_shifts", str(unread)) from None


def variants_of(
    entry: StudyEntry, words: Vocabulary, table: PhaseShiftTable | None, most: int
) -> list[Variant]:
    """Return the conditions for each combination of the lists. More than `most` are refused."""
    theories, lists = words.theories, dict(_lists(entry.fix, words))
    cutoffs = _cutoffs(entry.cutoff)
    count = len(cutoffs) * math.prod(map(len, lists.values()))
    require(count <= most, "", f"the lists make too many cases: the conditions alone make {count}")
    resonances = _resonances(entry.resonances, theories)
    bands = _bands(table, theories) if table else ()
    variants = []
    for values, cutoff in product(product(*lists.values()), cutoffs):
        given = dict(zip(lists, values, strict=True))
        fixed = {own: value for (own, key), value in given.items() if key == "value"}
        limits = [Limit(own, _SIGNS[key], x) for (own, key), x in given.items() if _SIGNS[key]]
        columns = {f"{key.replace('value', 'fix')}_{own}": x for (own, key), x in given.items()}
        columns |= {f"cutoff_{key}": x for key, x in vars(cutoff).items()} if cutoff else {}
        conditions = Conditions(fixed, tuple(limits), resonances, Confinement(cutoff, bands))
        variants.append(Variant(conditions, {name: float(x) for name, x in columns.items()}))
    varied = [key for key in variants[0].columns if len({v.columns[key] for v in variants}) > 1]
    return [Variant(own, {key: columns[key] for key in varied}) for own, columns in variants]


def shared_phrases(cases: Sequence[Conditions]) -> list[str]:
    """Return in words each condition that all these cases have."""
    first, *others = (list(_phrases(conditions)) for conditions in cases)
    return [phrase for phrase in first if all(phrase in own for own in others)]


def _phrases(conditions: Conditions) -> Iterator[str]:
    yield from (f"{own} = {exact_text(value)}" for own, value in conditions.fixed.items())
    for own, sign, value in conditions.limits:
        yield f"{own} at {'most' if sign > 0 else 'least'} {exact_text(value)}"
    if cutoff := conditions.confinement.cutoff:
        yield f"an absorption of at most {exact_text(cutoff.absorption)} below the cutoff"
        yield f"the cutoff at s = {exact_text(cutoff.s)}"
    for spin, mass, width, isospin in conditions.resonances:
        wave = wave_words(spin, isospin).replace(" and", ",")
        yield f"a resonance of {wave}, mass {exact_text(mass)} and width {exact_text(width)}"
    for band in conditions.confinement.bands:
        yield f"measured phase shifts of {wave_words(band.spin, band.isospin)}"


def _lists(
    fix: Mapping[str, Held], words: Vocabulary
) -> Iterator[tuple[tuple[Quantity, str], list[Fraction]]]:
    """Yield each quantity of `fix` with each of its keys, and the values of that key."""
    named, fixed = list[Quantity](), list[Quantity]()
    for word, held in fix.items():
        own = words.quantity(word, "fix")
        require(own not in named, "fix", f"{own} is fixed twice")
        named.append(own)
        lists = {key: values for key, values in held if values}
        cause = f"give {own} a value, or else min, max or both"
        require(lists and (not held.value or len(lists) == 1), "fix", cause)
        least = min(map(min, lists.values()))
        require(least >= 0 or not own.is_squared, "fix", f"{own} is |g|, so >= 0")
        require(least >= 0 or not own.is_never_negative, "fix", f"{own} cannot be negative")
        if held.min and held.max:
            require(max(held.min) < min(held.max), "fix", f"the min of {own} must be below its max")
        if held.value:
            words.require_independent(fixed, own)
            fixed.append(own)
        yield from (((own, key), values) for key, values in lists.items())


def _cutoffs(entries: Sequence[CutoffEntry]) -> Sequence[Cutoff | None]:
    cutoffs = [Cutoff(*pair) for own in entries for pair in product(own.s, own.absorption)]
    require(len(set(cutoffs)) == len(cutoffs), "cutoff", "a cutoff is listed twice")
    for cutoff in cutoffs:
        cause = f"give an s above 4 and up to {HIGHEST_NAMED_ENERGY}; got {exact_text(cutoff.s)}"
        require(THRESHOLD < cutoff.s <= HIGHEST_NAMED_ENERGY, "cutoff.s", cause)
        cause = (
            f"give a number above 0 and below unitarity's 2; got {exact_text(cutoff.absorption)}"
        )
        if cutoff.absorption == 0:
            cause += ", and by unitarity a wave with Im a = 0 does not scatter at all"
        require(0 < cutoff.absorption < 2, "cutoff.absorption", cause)
    return cutoffs or [None]


def _resonances(
    entries: Mapping[str, ResonanceEntry], theories: Sequence[Theory]
) -> tuple[Resonance, ...]:
    found: dict[Resonance, str] = {}
    for name, given in entries.items():
        place = f"resonances.{name}"
        key = "spin" if given.isospin is None else "isospin"
        isospin = _isospin(given.spin, given.isospin, theories, f"{place}.{key}")
        own = Resonance(given.spin, given.mass, given.width, isospin)
        cause = (
            "in units of the scattered particle's mass, give a mass above 2 and up to "
            f"{math.isqrt(HIGHEST_NAMED_ENERGY)}; a lighter state belongs under particles"
        )
        require(2 < own.mass <= math.isqrt(HIGHEST_NAMED_ENERGY), f"{place}.mass", cause)
        cause = "give a width above 0 and below twice the mass"
        require(0 < own.width < 2 * own.mass, f"{place}.width", cause)
        require(own not in found, place, f"this is the same as {found.get(own)}")
        found[own] = name
    return tuple(found)


def _bands(table: PhaseShiftTable, theories: Sequence[Theory]) -> tuple[Band, ...]:
    """Return a band for each wave of a table. One scalar's table may give the isospin 0."""
    has_flavours = any(theory.has_flavours for theory in theories)
    cause = "the table has isospins other than 0, and one scalar has none: give flavours"
    require(
        has_flavours or not any(own.isospin for own in table.measurements), "phase_shifts", cause
    )
    bands = []
    for (spin, given), rows in groupby(table.measurements, lambda own: (own.spin, own.isospin)):
        isospin = _isospin(spin, given if has_flavours else None, theories, "phase_shifts")
        energies, shifts, errors = zip(
            *((own.s, own.delta, own.error) for own in rows), strict=True
        )
        bands.append(Band(spin, energies, shifts, errors, isospin))
    return tuple(bands)


def _isospin(spin: int, given: int | None, theories: Sequence[Theory], place: str) -> int | None:
    """Return the isospin of a wave that all the theories have, or refuse the key `place`.

    With flavours an odd spin has the isospin 1, which therefore need not be given.
    """
    is_implied = given is None and spin % 2 and any(own.has_flavours for own in theories)
    isospin = 1 if is_implied else given
    for cause in filter(None, (own.lack_of_wave(spin, isospin) for own in theories)):
        raise Refusal(place, cause)
    return isospin
