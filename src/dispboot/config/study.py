"""A study with its names resolved and its cases checked."""

import unicodedata
from dataclasses import dataclass
from typing import Literal

from dispboot.config.case import Case
from dispboot.config.cases import cases_of
from dispboot.config.schema import StudyEntry
from dispboot.config.settings import AnalysisSettings
from dispboot.config.types import suggestion
from dispboot.errors import Refusal, require
from dispboot.physics.goals import Goal, as_solved, hold_of, is_coupling
from dispboot.physics.problem import TAYLOR_COEFFICIENTS

_SENSES: dict[str, Literal["max", "min"]] = {
    **dict.fromkeys(("max", "maximum", "maximise", "maximize"), "max"),
    **dict.fromkeys(("min", "minimum", "minimise", "minimize"), "min"),
}


@dataclass(frozen=True)
class Study:
    name: str
    entry: StudyEntry
    cases: list[Case]
    goals: list[Goal]
    held: dict[str, float]  # as solved: couplings squared
    axes: tuple[str, str] | None

    @property
    def scanned(self) -> list[str]:
        """The masses and the order, as columns, that vary between the cases."""
        settings = [case.setting for case in self.cases]
        keys = (key for key in settings[0] if key != "subtraction")
        return [key for key in keys if len({setting[key] for setting in settings}) > 1]

    def label(self, name: str, differences: str) -> str:
        """A case in a legend: its truncation's name, unless a scan gives that to several cases."""
        if name and [case.name for case in self.cases].count(name) == 1:
            return name
        return ", ".join(filter(None, (name, differences)))

    @property
    def hold(self) -> list[tuple[dict[str, float], float]]:
        return hold_of(self.held)

    @property
    def analysis_settings(self) -> AnalysisSettings:
        given = self.entry.analysis
        return AnalysisSettings(
            fit_s=(float(given.fit_s[0]), float(given.fit_s[1])),
            fit_angles=given.fit_angles,
            line_t=(float(given.line_t[0]), float(given.line_t[1])),
            t=tuple(map(float, given.t)) if given.t else None,
            spins=tuple(given.spins) if given.spins else None,
        )


def resolve(name: str, entry: StudyEntry) -> Study:
    cases = cases_of(entry)
    require(entry.bounds or entry.boundary, "", "nothing to do: give bounds or a boundary")
    known = [
        o for o in cases[0].problem.observables if all(o in c.problem.observables for c in cases)
    ]

    held: dict[str, float] = {}
    for word, value in entry.fix.items():
        observable = _observable(word, known, "fix")
        require(observable not in held, "fix", f"{observable} is fixed twice")
        require(value >= 0 or not is_coupling(observable), "fix", f"{observable} is |g|, so >= 0")
        held[observable] = as_solved(observable, float(value))

    texts = (text for listed in entry.bounds for text in listed.split(","))
    goals = list(dict.fromkeys(_goal(text.strip(), known) for text in texts))
    axes = None
    if entry.boundary:
        first, second = (_observable(word, known, "boundary.axes") for word in entry.boundary.axes)
        require(first != second, "boundary.axes", "the two axes must differ")
        require(not {first, second} & set(held), "boundary.axes", "an axis cannot also be fixed")
        axes = (first, second)
    _check_extras(entry, cases)
    return Study(name, entry, cases, goals, held, axes)


def _goal(text: str, known: list[str]) -> Goal:
    words = text.replace("(", " ").replace(")", " ").split()
    if len(words) != 2 or words[0].lower() not in _SENSES:
        raise Refusal(
            "bounds", f"unknown goal {text!r}; write max or min, then one of {', '.join(known)}"
        )
    return Goal(_SENSES[words[0].lower()], _observable(words[1], known, "bounds", f"goal {text!r}"))


def _observable(word: str, known: list[str], place: str, what: str = "") -> str:
    bare = unicodedata.normalize("NFC", word).strip().strip("|")
    if bare in known:
        return bare
    loose = [
        name for name in known if name.lower().replace("_", "") == bare.lower().replace("_", "")
    ]
    if len(loose) == 1:
        return loose[0]
    require(
        bare.lower() not in TAYLOR_COEFFICIENTS,
        place,
        f"{bare} is taken at t = 4/3, beyond the lightest spinning pole",
    )
    raise Refusal(place, f"unknown {what or f'observable {word!r}'}; {suggestion(bare, known)}")


def _check_extras(entry: StudyEntry, cases: list[Case]) -> None:
    require(entry.boundary or not entry.overlay, "overlay", "an overlay needs a boundary")
    if entry.refine:
        require(entry.solver == "embedded", "refine", "refinement needs the embedded solver")
        require(entry.refine.tolerance >= 1e-7, "refine", "the tolerance must be at least 1e-7")
    settings = entry.analysis
    require(entry.boundary or not settings.points, "analysis.points", "these need a boundary")
    require(
        entry.bounds or settings.points or not entry.analyse,
        "analyse",
        "nothing to analyse: give bounds or analysis.points",
    )
    require(0 < settings.fit_s[0] < settings.fit_s[1], "analysis.fit_s", "give 0 < low < high")
    require(settings.line_t[0] < settings.line_t[1], "analysis.line_t", "give low < high")
    for problem in (case.problem for case in cases):
        for spin in settings.spins or ():
            require(spin in problem.spins, "analysis.spins", f"spin {spin} is odd or above lmax")
        for t in settings.t or ():
            limit = float(problem.t_limit)
            require(abs(t) < limit, "analysis.t", f"t must lie between -{limit:g} and {limit:g}")
