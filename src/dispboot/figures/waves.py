"""The partial waves in a figure: their order, their rows in a table, and their labels.

A table has the column `isospin` if any of its solutions has flavours. One scalar is then drawn
together with the isospin 0 (`curves.WaveName`).
"""

from collections.abc import Iterable

import pandas as pd

from dispboot.amplitudes.curves import WaveName
from dispboot.physics.flavours import wave_tex

_SPIN_LETTERS = "SPDFG"


def has_isospins(frame: pd.DataFrame) -> bool:
    return "isospin" in frame


def in_order(waves: Iterable[WaveName]) -> list[WaveName]:
    """Return the distinct waves in the order that is usual for pions: S0, P, S2, D0, F, D2."""
    return sorted(set(waves), key=lambda wave: (wave.spin // 2, wave.channel))


def waves_in(frame: pd.DataFrame) -> list[WaveName]:
    """Return the waves that a table has rows of, in order."""
    pairs = set(zip(frame["spin"], channels(frame), strict=True))
    return in_order(WaveName(int(spin), int(channel)) for spin, channel in pairs)


def rows_of(frame: pd.DataFrame, wave: WaveName) -> pd.DataFrame:
    """Return a table's rows of one wave."""
    return frame[(frame["spin"] == wave.spin) & (channels(frame) == wave.channel)]


def channels(frame: pd.DataFrame) -> pd.Series:
    """Return the isospin of each row, or 0 for one scalar."""
    return frame["isospin"].fillna(0) if has_isospins(frame) else 0 * frame["spin"]


def indices(frame: pd.DataFrame, wave: WaveName) -> str:
    """Return the indices of a wave in TeX, with its isospin if the table has any."""
    return wave_tex(wave.spin, wave.channel if has_isospins(frame) else None)


def wave_title(frame: pd.DataFrame, wave: WaveName) -> str:
    """Return the spin of a wave. If the table has isospins, add that and a name such as S0."""
    spin, isospin = wave
    if not has_isospins(frame):
        return rf"$\ell = {spin}$"
    numbers = rf"$\ell = {spin}$, $I = {isospin}$"
    if spin >= len(_SPIN_LETTERS):
        return numbers
    return f"{_SPIN_LETTERS[spin]}{'' if spin % 2 else isospin}:  {numbers}"
