"""The analyses of a study's amplitudes, each as a table and a figure (docs/analyses.md)."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from dispboot.amplitudes import curves
from dispboot.amplitudes.amplitude import Amplitude
from dispboot.amplitudes.regge import REGGE_COLUMNS, Trajectory, regge_frame
from dispboot.amplitudes.resonances import RESONANCE_COLUMNS, resonance_frame
from dispboot.audit.flags import flags_in
from dispboot.config.settings import AnalysisSettings
from dispboot.figures import amplitudes as draw
from dispboot.figures import trajectories
from dispboot.figures.comparison import notice
from dispboot.figures.saving import save
from dispboot.solving.record import Record, read_record
from dispboot.tables.csvfile import write_csv
from dispboot.tables.marks import MARK, flags_note

_COLUMNS = {
    "amplitude": curves.AMPLITUDE_COLUMNS,
    "partial_waves": curves.PARTIAL_WAVE_COLUMNS,
    "phase_shifts": curves.PHASE_SHIFT_COLUMNS,
    "cross_section": curves.CROSS_SECTION_COLUMNS,
    "regge": REGGE_COLUMNS,
    "resonances": RESONANCE_COLUMNS,
}
# Unless the user chooses spins, the phase shifts are drawn for the first set, and resonances are
# sought in the second. The partial waves are compared at spins 0, 2 and the high one.
_LOW_SPINS = (0, 2, 4)
_RESONANT_SPINS = (2, 4, 6, 8)
_HIGH_SPIN = 16

# The results of an analysis are, by the stem of each file, its table and a function that draws it.
_Drawing = Callable[[], Figure]
_Results = dict[str, tuple[pd.DataFrame, _Drawing]]


def write_analysis(
    solutions: Mapping[str, Path], kind: str, settings: AnalysisSettings, folder: Path
) -> None:
    """Write `kind`.csv, .pdf and .png for those of the solutions that are optimal.

    `solutions` are their files, by label. The kind "regge" also writes the files of "resonances".
    """
    records = {label: read_record(path) for label, path in solutions.items()}
    for name, (frame, drawing) in analysis_of(records, kind, settings).items():
        write_csv(folder / f"{name}.csv", frame)
        save(drawing, folder / name)


def analysis_of(records: Mapping[str, Record], kind: str, settings: AnalysisSettings) -> _Results:
    """Return the tables of one kind of analysis, and the functions that draw their figures.

    `records` are the solutions, by label. A figure marks the label of each solution that the audit
    flagged, while a table keeps the plain labels and has the flags in its last column.
    """
    audits = {label: record.audit.get("audit", "") for label, record in records.items()}
    doubted = {label: audit for label, audit in audits.items() if flags_in(audit)}
    labels = {f"{label} {MARK}" if label in doubted else label: label for label in records}
    optimal = {marked: records[own] for marked, own in labels.items() if records[own].optimal}
    amplitudes = {marked: Amplitude(record) for marked, record in optimal.items()}
    results = getattr(_Analyses(amplitudes, settings), kind)() if amplitudes else _nothing(kind)

    def with_flags(drawing: _Drawing) -> Figure:
        figure = drawing()
        if doubted:
            notes = [figure.get_suptitle(), f"{MARK} {flags_note(doubted.values())}"]
            figure.suptitle("\n".join(filter(None, notes)), fontsize=9)
        return figure

    for name, (frame, drawing) in results.items():
        goals = frame["goal"].astype(object).map(labels)
        table = frame.assign(goal=goals, audit=goals.map(audits))
        results[name] = table, partial(with_flags, drawing)
    return results


class _Analyses:
    """The analyses of some amplitudes, which are given by label. Each kind is a method."""

    def __init__(self, amplitudes: Mapping[str, Amplitude], settings: AnalysisSettings) -> None:
        self._amplitudes, self._settings = amplitudes, settings
        self._reach = curves.common_reach(amplitudes.values(), settings)
        self._all_spins = {l for amplitude in amplitudes.values() for l in amplitude.spins.tolist()}

    def amplitude(self) -> _Results:
        ts = sorted(set(self._settings.t or curves.usual_t(self._amplitudes.values())))
        angles = curves.ray_angles(self._settings)
        frame = self._each(lambda a: curves.amplitude_frame(a, ts, angles, self._reach))
        return {"amplitude": (frame, lambda: draw.growth(frame))}

    def partial_waves(self) -> _Results:
        frame = self._each(lambda a: curves.partial_wave_frame(a, self._reach))
        spins = self._spins((0, 2, min(_HIGH_SPIN, max(self._all_spins))))
        return {"partial_waves": (frame, lambda: draw.partial_waves(frame, spins))}

    def phase_shifts(self) -> _Results:
        frame = self._phase_shifts(_LOW_SPINS)
        ends = {amplitude.collocate_to for amplitude in self._amplitudes.values()}
        seams = sorted(end for end in ends if end < frame["s"].max())
        return {"phase_shifts": (frame, lambda: draw.phase_shifts(frame, seams))}

    def cross_section(self) -> _Results:
        frame = self._each(lambda a: curves.cross_section_frame(a, self._reach))
        return {"cross_section": (frame, lambda: draw.cross_section(frame))}

    def regge(self) -> _Results:
        alphas = self._each(lambda a: regge_frame(a, self._settings))
        phases = self._phase_shifts(_RESONANT_SPINS)
        lines, found = {}, {}
        for label, rows in alphas.groupby("goal", observed=True):
            lines[label] = Trajectory(rows["intercept"].iloc[0], rows["slope"].iloc[0])
            seam = self._amplitudes[label].collocate_to
            found[label] = resonance_frame(phases[phases["goal"] == label], lines[label], seam)
        peaks = _labelled(found)
        return {
            "regge": (alphas, lambda: trajectories.exponents(alphas, self._settings)),
            "resonances": (peaks, lambda: trajectories.resonances(peaks, phases, lines)),
        }

    def _phase_shifts(self, usual: Sequence[int]) -> pd.DataFrame:
        spins = self._spins(usual)
        return self._each(lambda a: curves.phase_shift_frame(a, spins, self._reach))

    def _spins(self, usual: Sequence[int]) -> list[int]:
        """Return the user's spins, or else the `usual` ones, as far as any amplitude has them."""
        return sorted(set(self._settings.spins or usual) & self._all_spins)

    def _each(self, frame_of: Callable[[Amplitude], pd.DataFrame]) -> pd.DataFrame:
        """Return one table with the rows that `frame_of` gives for each amplitude."""
        return _labelled({label: frame_of(a) for label, a in self._amplitudes.items()})


def _labelled(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join the tables into one, with their labels in a first column `goal`.

    That column's categories hold all the labels in order, even those without rows, so that each
    solution keeps its colour (`comparison.by_goal`).
    """
    filled = {label: frame for label, frame in frames.items() if len(frame)} or frames
    table = pd.concat(filled, names=["goal"]).reset_index(level="goal").reset_index(drop=True)
    table["goal"] = pd.Categorical(table["goal"], categories=list(frames))
    return table


def _nothing(kind: str) -> _Results:
    """Return empty tables and a notice, for an analysis that has no optimal solution."""
    drawing = partial(notice, "No solution is optimal.")
    return {
        name: (pd.DataFrame(columns=["goal", *_COLUMNS[name]]), drawing)
        for name in ([kind, "resonances"] if kind == "regge" else [kind])
    }
