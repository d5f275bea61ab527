"""The analyses of a study's amplitudes, each as a table and a figure (docs/analyses.md)."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from dispboot.amplitudes import curves
from dispboot.amplitudes.amplitude import Amplitude
from dispboot.amplitudes.curves import WaveName
from dispboot.amplitudes.regge import REGGE_COLUMNS, Trajectory, regge_frame
from dispboot.amplitudes.resonances import RESONANCE_COLUMNS, resonance_frame
from dispboot.audit.flags import flags_in
from dispboot.config.settings import AnalysisSettings
from dispboot.figures import amplitudes as draw
from dispboot.figures import trajectories
from dispboot.figures.comparison import notice
from dispboot.figures.fit_flags import UNLIKE_INNER_NOTE, unlike_inner, with_fit_flags
from dispboot.figures.measured import wave_of
from dispboot.figures.saving import save
from dispboot.figures.titles import titled
from dispboot.figures.waves import in_order
from dispboot.physics.bands import Band
from dispboot.solving.record import Record, read_record
from dispboot.tables.csvfile import write_csv
from dispboot.tables.marks import MARK, flags_note

_COLUMNS = {
    "amplitude": curves.AMPLITUDE_COLUMNS,
    "partial_waves": curves.PARTIAL_WAVE_COLUMNS,
    "phase_shifts": curves.PHASE_SHIFT_COLUMNS,
    "cross_section": curves.CROSS_SECTION_COLUMNS,
    "regge": REGGE_COLUMNS,
    "resonances": [*RESONANCE_COLUMNS, "reliable"],
}
# Unless the user chooses spins, the phase shifts are drawn for the first set, and resonances are
# sought in the second. The partial waves are compared at spins 0, 2 and the high one.
_LOW_SPINS = (0, 2, 4)
_RESONANT_SPINS = (2, 4, 6, 8)
_HIGH_SPIN = 16
# With flavours a spin can have two waves, so there is room for fewer spins. The first set has the
# waves S0, P and S2, and the second adds D0 and D2.
_S_AND_P, _UP_TO_D = (0, 1), (0, 1, 2)
# With flavours, a figure has the first note if it is drawn from M. If it is drawn from the waves
# and has one scalar too, it has the second.
_NOTE_ON_M = r"With flavours, this is from the amplitude $\mathcal{M}$ of one flavour on itself."
_NOTE_ON_ONE_SCALAR = "The waves of one scalar are compared with those of isospin 0."
_FROM_M = ("amplitude", "cross_section", "regge")

# The results of an analysis are, by the stem of each file, its table and a function that draws it.
_Drawing = Callable[[], Figure]
_Results = dict[str, tuple[pd.DataFrame, _Drawing]]


@dataclass(frozen=True)
class Wording:
    """The words in the figures of an analysis.

    `names` gives the entry in the legend for the label of each solution, and `title` has the lines
    of the title.
    """

    names: Mapping[str, str] = field(default_factory=dict)
    title: Sequence[str] = ()


def write_analysis(
    solutions: Mapping[str, Path],
    kind: str,
    settings: AnalysisSettings,
    folder: Path,
    wording: Wording | None = None,
) -> None:
    """Write `kind`.csv, .pdf and .png for those of the solutions that are optimal.

    `solutions` are their files, by label. The kind "regge" also writes the files of "resonances".
    """
    records = {label: read_record(path) for label, path in solutions.items()}
    for name, (frame, drawing) in analysis_of(records, kind, settings, wording).items():
        write_csv(folder / f"{name}.csv", frame)
        save(drawing, folder / name)


def analysis_of(
    records: Mapping[str, Record],
    kind: str,
    settings: AnalysisSettings,
    wording: Wording | None = None,
) -> _Results:
    """Return the tables of one kind of analysis, and the functions that draw their figures.

    `records` are the solutions, by label. A figure marks the name of each solution that the audit
    flagged, while a table keeps the plain labels and has the flags in its last column.
    """
    audits = {label: record.audit.get("audit", "") for label, record in records.items()}
    doubted = {label: audit for label, audit in audits.items() if flags_in(audit)}
    words, labels = wording or Wording(), {}
    for label in records:
        shown = words.names.get(label, label) + f" {MARK}" * (label in doubted)
        # Two points may have the same rounded coordinates, and their labels then tell them apart.
        labels[f"{shown} ({label})" if shown in labels else shown] = label
    optimal = {marked: records[own] for marked, own in labels.items() if records[own].optimal}
    results = getattr(_Analyses(optimal, settings), kind)() if optimal else _nothing(kind)
    flavours = {record.problem.theory.flavours for record in optimal.values()}
    unlike = unlike_inner(optimal, results["regge"][0]) if kind == "regge" else []

    def with_notes(drawing: _Drawing, name: str) -> Figure:
        figure, notes = drawing(), _notes_on_flavours(name, flavours)
        notes += [UNLIKE_INNER_NOTE] * bool(unlike)
        if doubted:
            notes.append(f"{MARK} {flags_note(doubted.values())}")
        if notes:
            figure.suptitle("\n".join(filter(None, [figure.get_suptitle(), *notes])), fontsize=9)
        return titled(figure, words.title)

    for name, (frame, drawing) in results.items():
        goals = frame["goal"].astype(object).map(labels)
        table = frame.assign(goal=goals, audit=goals.map(audits))
        if kind == "regge":
            table = with_fit_flags(table, [labels[marked] for marked in unlike])
        results[name] = table, partial(with_notes, drawing, name)
    return results


def _notes_on_flavours(name: str, flavours: set[int]) -> list[str]:
    """Return what the figure with this name says, if its solutions have these numbers N."""
    if flavours <= {1}:
        return []
    return [_NOTE_ON_M] if name in _FROM_M else [_NOTE_ON_ONE_SCALAR] * (1 in flavours)


class _Analyses:
    """The analyses of some optimal solutions, which are given by label. Each kind is a method."""

    def __init__(self, records: Mapping[str, Record], settings: AnalysisSettings) -> None:
        amplitudes = {label: Amplitude(record) for label, record in records.items()}
        self._amplitudes, self._settings = amplitudes, settings
        self._bands = {label: own.question.confinement.bands for label, own in records.items()}
        self._reach = curves.common_reach(amplitudes.values(), settings)
        self._all_waves = in_order(w for a in amplitudes.values() for w in curves.wave_names(a))
        self._has_flavours = any(a.flavours > 1 for a in amplitudes.values())

    def amplitude(self) -> _Results:
        ts = sorted(set(self._settings.t or curves.usual_t(self._amplitudes.values())))
        angles = curves.ray_angles(self._settings)
        frame = self._each(lambda a: curves.amplitude_frame(a, ts, angles, self._reach))
        return {"amplitude": (frame, lambda: draw.growth(frame))}

    def partial_waves(self) -> _Results:
        frame = self._each(lambda a: curves.partial_wave_frame(a, self._reach))
        highest = max(wave.spin for wave in self._all_waves)
        waves = self._waves((0, 2, min(_HIGH_SPIN, highest)), _S_AND_P)
        return {"partial_waves": (frame, lambda: draw.partial_waves(frame, waves))}

    def phase_shifts(self) -> _Results:
        bands = {band for own in self._bands.values() for band in own}
        waves = self._waves(_LOW_SPINS, _S_AND_P if bands else _UP_TO_D)
        frame = self._phase_shifts([*waves, *map(wave_of, bands)], bands)
        ends = {amplitude.collocate_to for amplitude in self._amplitudes.values()}
        seams = sorted(end for end in ends if end < frame["s"].max())
        return {"phase_shifts": (frame, lambda: draw.phase_shifts(frame, seams, self._bands))}

    def cross_section(self) -> _Results:
        frame = self._each(lambda a: curves.cross_section_frame(a, self._reach))
        return {"cross_section": (frame, lambda: draw.cross_section(frame))}

    def regge(self) -> _Results:
        alphas = self._each(lambda a: regge_frame(a, self._settings))
        phases = self._phase_shifts(self._waves(_RESONANT_SPINS, _UP_TO_D))
        lines, found = {}, {}
        for label, rows in alphas.groupby("goal", observed=True):
            lines[label] = Trajectory(rows["intercept"].iloc[0], rows["slope"].iloc[0])
            seam = self._amplitudes[label].collocate_to
            own = resonance_frame(phases[phases["goal"] == label], lines[label], seam)
            found[label] = own.assign(reliable=rows["reliable"].all())
        peaks = _labelled(found)
        return {
            "regge": (alphas, lambda: trajectories.exponents(alphas, self._settings)),
            "resonances": (peaks, lambda: trajectories.resonances(peaks, phases, lines)),
        }

    def _phase_shifts(self, waves: list[WaveName], bands: Collection[Band] = ()) -> pd.DataFrame:
        return self._each(lambda a: curves.phase_shift_frame(a, waves, self._reach, bands))

    def _waves(self, usual: Sequence[int], with_flavours: Sequence[int]) -> list[WaveName]:
        """Return all waves of the user's spins, or else of the usual ones for these solutions."""
        spins = self._settings.spins or (with_flavours if self._has_flavours else usual)
        return [wave for wave in self._all_waves if wave.spin in spins]

    def _each(self, frame_of: Callable[[Amplitude], pd.DataFrame]) -> pd.DataFrame:
        """Return one table with the rows that `frame_of` gives for each amplitude."""
        return _labelled({label: frame_of(a) for label, a in self._amplitudes.items()})


def _labelled(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Join the tables into one, with their labels in a first column `goal`.

    That column's categories hold all the labels in order, even those without rows, so that each
    solution keeps its colour (`comparison.by_goal`). Beside flavours, one scalar has an empty
    isospin.
    """
    filled = {label: frame for label, frame in frames.items() if len(frame)} or frames
    table = pd.concat(filled, names=["goal"]).reset_index(level="goal").reset_index(drop=True)
    table["goal"] = pd.Categorical(table["goal"], categories=list(frames))
    if any("isospin" in frame for frame in frames.values()):
        others = [name for name in table if name != "isospin"]
        table = table.reindex(columns=curves.with_isospin(others)).astype({"isospin": "Int64"})
    return table


def _nothing(kind: str) -> _Results:
    """Return empty tables and a notice, for an analysis that has no optimal solution."""
    drawing = partial(notice, "No solution is optimal.")
    return {
        name: (pd.DataFrame(columns=["goal", *_COLUMNS[name]]), drawing)
        for name in ([kind, "resonances"] if kind == "regge" else [kind])
    }
