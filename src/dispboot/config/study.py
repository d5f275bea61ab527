"""A study with its names resolved and its cases checked."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from pathlib import Path

from dispboot.config.case import Case
from dispboot.config.cases import cases_of, outer_case
from dispboot.config.overlay import Curve
from dispboot.config.questions import Vocabulary
from dispboot.config.schema import AnalysisEntry, StudyEntry
from dispboot.config.settings import AnalysisSettings
from dispboot.errors import Refusal, require
from dispboot.methods import method_named, outer_of
from dispboot.physics.combinations import is_coupling
from dispboot.physics.goals import Goal, ends_of, hold_of


@dataclass(frozen=True)
class Study:
    name: str
    entry: StudyEntry
    cases: list[Case]
    goals: list[Goal]
    held: dict[str, float]  # as solved: couplings squared
    axes: tuple[str, str] | None
    outer_cases: list[Case]  # one for each case, which may be itself; or none
    curves: tuple[Curve, ...] = field(default=(), compare=False, repr=False)  # of its overlays

    @property
    def is_outer(self) -> bool:
        """Its values are outer bounds."""
        return method_named(self.entry.method).is_outer

    @property
    def has_dual(self) -> bool:
        """Its values are estimates, with an outer bound beside each."""
        return self.entry.dual is not None

    @property
    def outer_goals(self) -> list[Goal]:
        """Its goals, then the ends of its axes, from which an outer polygon starts."""
        return list(dict.fromkeys([*self.goals, *ends_of(self.axes or ())]))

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
    def overlays(self) -> dict[str, Curve]:
        """By their labels. Two files may have one name."""
        curves: dict[str, Curve] = {}
        for overlay, curve in zip(self.entry.overlay, self.curves, strict=True):
            label = overlay.label or Path(overlay.file).stem
            free = (own for n in count(1) if (own := label + f" ({n})" * (n > 1)) not in curves)
            curves[next(free)] = curve
        return curves

    @property
    def overlay_lines(self) -> list[str]:
        return [line for label, curve in self.overlays.items() for line in curve.lines(label)]

    @property
    def hold(self) -> list[tuple[dict[str, float], float]]:
        return hold_of(self.held)

    @property
    def held_exactly(self) -> dict[str, Fraction]:
        pairs = zip(self.held, self.entry.fix.values(), strict=True)
        return {name: value**2 if is_coupling(name) else value for name, value in pairs}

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
    if is_outer := method_named(entry.method).is_outer:
        _refuse_what_needs_amplitudes(entry)
    cause = "only an outer bound can be proved: add dual: true, or use method: dual"
    require(is_outer or entry.dual or not entry.certify, "certify", cause)
    cases = cases_of(entry)
    require(entry.bounds or entry.boundary, "", "nothing to do: give bounds or a boundary")
    known = [
        o for o in cases[0].problem.observables if all(o in c.problem.observables for c in cases)
    ]

    words = Vocabulary(known)
    held = words.held(entry.fix)
    axes = words.axes(entry.boundary.axes, held) if entry.boundary else None
    texts = (text for listed in entry.bounds for text in listed.split(","))
    goals = list(dict.fromkeys(words.goal(text.strip()) for text in texts))
    _check_extras(entry, cases)
    outer = [outer_case(case, entry.dual) for case in cases] if entry.dual else []
    study = Study(name, entry, cases, goals, held, axes, cases if is_outer else outer)
    _check_outer_tasks(study)
    return study


def _refuse_what_needs_amplitudes(entry: StudyEntry) -> None:
    method = f"method {entry.method}"
    require(not entry.dual, "dual", f"{method} gives outer bounds already; it takes a truncation")
    none = f"{method} finds no amplitudes to analyse: use another method, with dual: true"
    require(not entry.analyse, "analyse", none)
    require(entry.analysis == AnalysisEntry(), "analysis", none)
    require(not entry.refine, "refine", f"{method} refines its own samples")
    require(not entry.precision.nodes, "precision.nodes", f"{method} picks its own quadrature")
    for name, particle in entry.particles.items():
        require(particle.kmax is None, f"particles.{name}.kmax", f"{method} has no basis")


def _check_outer_tasks(study: Study) -> None:
    for problem in dict.fromkeys(case.problem for case in study.outer_cases):
        for goal in study.outer_goals:
            try:
                outer_of(problem).check_task(goal.weights_on(study.axes), study.hold)
            except Refusal as refusal:
                if study.has_dual:
                    raise Refusal("dual", refusal.cause) from None
                if goal not in study.goals and refusal.place[:1] != ("fix",):
                    raise Refusal("boundary.axes", refusal.cause) from None
                raise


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
