"""A study whose keys have been checked against each other, and whose cases have been made."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count, product
from operator import methodcaller
from pathlib import Path

from dispboot.config.calls import split_at_commas
from dispboot.config.case import Case
from dispboot.config.cases import (
    MAX_CASES,
    cases_of,
    problem_beside,
    sections_beside,
    sizes_beside,
    with_scans,
)
from dispboot.config.conditions import phase_shift_table, shared_phrases, variants_of
from dispboot.config.flavours import with_flavours
from dispboot.config.ladder import MAX_CASES as MAX_LADDER_CASES
from dispboot.config.ladder import Ladder, Rungs, climbs, with_defaults
from dispboot.config.overlay import Curve
from dispboot.config.phase_shifts import PhaseShiftTable
from dispboot.config.questions import Vocabulary
from dispboot.config.schema import AnalysisEntry, Precision, StudyEntry
from dispboot.config.settings import AnalysisSettings
from dispboot.errors import require
from dispboot.methods import PROBLEM_TYPES, method_of
from dispboot.methods.problem import AmplitudeProblem, Problem, Side
from dispboot.physics.goals import Axes, Goal, ends_of
from dispboot.physics.observables import Quantity
from dispboot.physics.questions import NO_LARGEST_LENGTH, Conditions, questions_of

# Refinement cannot remove a violation of unitarity that is as small as the solver's own error. This
# is ten times the tolerance of a solve (`solvers.program`).
_LEAST_REFINE_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Study:
    """A study's questions, and the problems on which it asks them.

    A *side* is what a value says of the true bound: it is an estimate, an outer bound or an inner
    bound (`methods.problem.Side`). `sides` has, for each side that the study computes, one problem
    for each case. The first side is that of the study's own method, and gives the column `value`.
    The keys `dual` and `inner` add the outer and the inner side, in that order.

    A study without a truncation has a `ladder`, which lists the problems that it may solve. Its
    `cases` and `sides` then have one problem that stands for each case, and its `entry` has the
    choices that the user left to dispboot.
    """

    name: str
    entry: StudyEntry
    cases: list[Case]
    sides: dict[Side, list[Problem]]
    goals: list[Goal]
    axes: Axes | None
    ladder: Ladder | None = None
    curves: tuple[Curve, ...] = field(default=(), compare=False, repr=False)  # its overlays
    phase_shifts: PhaseShiftTable | None = field(default=None, compare=False, repr=False)

    @property
    def side(self) -> Side:
        """Return the side of the study's own method."""
        return self.cases[0].problem.side

    @property
    def estimates(self) -> list[Problem]:
        """Return the problems of its estimates, if it has any."""
        return self.sides.get(Side.ESTIMATE, [])

    @property
    def has_amplitudes(self) -> bool:
        """Tell whether it has estimates or inner bounds, whose solutions are amplitudes."""
        return self.side is not Side.OUTER

    @property
    def has_inner_beside(self) -> bool:
        """Tell whether it has inner bounds besides its own values, which are then estimates."""
        return self.side is Side.ESTIMATE and Side.INNER in self.sides

    @property
    def varied(self) -> list[str]:
        """Return the columns, other than sizes, in which the cases differ."""
        settings = [case.setting for case in self.cases]
        return [key for key in settings[0] if len({setting[key] for setting in settings}) > 1]

    @property
    def scanned(self) -> list[str]:
        """Return the varied columns that a scan can be drawn against: all that have numbers."""
        return [key for key in self.varied if key != "subtraction"]

    @property
    def has_conditions(self) -> bool:
        return any(case.conditions for case in self.cases)

    @property
    def named(self) -> list[Quantity]:
        """Return the quantities that its conditions name."""
        return self.cases[0].conditions.quantities

    def posed(self, side: Side) -> list[tuple[Problem, Conditions]]:
        """Return each problem that the study may solve on one side, with each of its conditions."""
        pairs: Iterable[tuple[Problem, Case]] = zip(
            self.sides.get(side, []), self.cases, strict=False
        )
        if self.ladder:
            tracks = (track for track in self.ladder.tracks if track.side is side)
            pairs = ((rung, self.cases[track.case]) for track in tracks for rung in track.rungs)
        return list(dict.fromkeys((problem, case.conditions) for problem, case in pairs))

    def problems(self, side: Side) -> list[Problem]:
        """Return every problem that the study may solve on one side, each once."""
        return list(dict.fromkeys(problem for problem, _ in self.posed(side)))

    def lacks(self, side: Side) -> Iterator[tuple[str, str]]:
        """Yield the name of each question to one side, and why it has no answer, or else ""."""
        for problem, conditions in self.posed(side):
            for name, question in questions_of(conditions, self.goals, self.axes).items():
                yield name, method_of(problem).lack(question)

    def sides_of_polygon(self, side: Side) -> list[Side]:
        """Return the sides in the table of a polygon. An inner one is held against the outer."""
        return [side, Side.OUTER] if side is Side.INNER and self.entry.dual else [side]

    def label(self, name: str, differences: str) -> str:
        """Return what a legend calls a case, given its truncation's name and its `case_labels`.

        The name is enough unless several cases share it, as they do in a scan.
        """
        if name and [case.name for case in self.cases].count(name) == 1:
            return name
        return ", ".join(filter(None, (name, differences)))

    @property
    def overlays(self) -> dict[str, Curve]:
        """Return the overlays' curves by label. A repeated label gets a number, as in "a (2)"."""
        curves: dict[str, Curve] = {}
        for overlay, curve in zip(self.entry.overlay, self.curves, strict=True):
            label = overlay.label or Path(overlay.file).stem
            free = (own for n in count(1) if (own := label + f" ({n})" * (n > 1)) not in curves)
            curves[next(free)] = curve
        return curves

    @property
    def shared_conditions(self) -> str:
        """Return in words the symmetry and the conditions that no scan varies, or "" if none."""
        first, *others = self.entry.flavours
        symmetry = [f"O({first}) symmetry"] if first > 1 and not others else []
        return "; ".join([*symmetry, *shared_phrases([case.conditions for case in self.cases])])

    @property
    def reading_lines(self) -> list[str]:
        """Return the lines that tell the user what was read from overlays and as conditions."""
        lines = [line for label, curve in self.overlays.items() for line in curve.lines(label)]
        if conditions := self.shared_conditions:
            lines.append(f"conditions of {self.name}: {conditions}")
        if self.phase_shifts:
            lines.append(f"phase shifts of {self.name}: {' '.join(self.phase_shifts.lines())}")
        return lines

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
    """Return the checked study of an entry, or raise a `Refusal`. `load` adds its overlays."""
    entry = with_flavours(entry)
    entry = with_defaults(entry) if (has_ladder := climbs(entry)) else entry
    if (side := PROBLEM_TYPES[entry.method].side) is Side.OUTER:
        _refuse_what_needs_amplitudes(entry)
    if side is Side.INNER:
        _refuse_what_an_inner_bound_lacks(entry)
    cause = "only an outer bound can be proved: add dual: true, or use method: dual"
    require(side is Side.OUTER or entry.dual or not entry.certify, "certify", cause)
    rungs = Rungs(entry) if has_ladder else None
    cases = rungs.cases if rungs else cases_of(entry)
    require(entry.bounds or entry.boundary, "", "nothing to do: give bounds or a boundary")
    words = Vocabulary(case.problem.theory for case in cases)
    table, most = phase_shift_table(entry), MAX_LADDER_CASES if has_ladder else MAX_CASES
    cases = with_scans(entry, cases, variants_of(entry, words, table, most), most)
    axes = words.axes(entry.boundary.axes, cases[0].conditions) if entry.boundary else None
    # One text may hold several goals, with commas between them.
    goals = list(dict.fromkeys(words.goal(text.strip()) for text in split_at_commas(entry.bounds)))
    sides = {side: [case.problem for case in cases]}
    for other, section in sections_beside(entry).items():
        sides[other] = [
            problem_beside(other, c.problem.theory, sizes_beside(section, c)) for c in cases
        ]
    ladder = rungs.ladder(cases, goals, axes) if rungs else None
    study = Study(name, entry, cases, sides, goals, axes, ladder, phase_shifts=table)
    study = _fitted(study)
    _check_extras(study)
    _check_observables(study)
    return study


def _fitted(study: Study) -> Study:
    """Return the study with each problem fitted to its phase shifts, which all its cases share."""
    fitted = methodcaller("fitted_to", study.cases[0].conditions.confinement)
    cases = [replace(case, problem=fitted(case.problem)) for case in study.cases]
    sides = {side: list(map(fitted, problems)) for side, problems in study.sides.items()}
    if ladder := study.ladder:
        tracks = (replace(own, rungs=tuple(map(fitted, own.rungs))) for own in ladder.tracks)
        ladder = replace(ladder, tracks=tuple(tracks))
    return replace(study, cases=cases, sides=sides, ladder=ladder)


def _refuse_what_needs_amplitudes(entry: StudyEntry) -> None:
    """Refuse the keys that have no meaning for a method that gives only outer bounds."""
    method = f"method {entry.method}"
    require(not entry.dual, "dual", f"{method} gives outer bounds already; it takes a truncation")
    cause = f"{method} stands alone: for both bounds use method: inner, with dual: true"
    require(not entry.inner, "inner", cause)
    none = f"{method} finds no amplitudes to analyse: use another method, with dual: true"
    require(not entry.analyse, "analyse", none)
    require(entry.analysis == AnalysisEntry(), "analysis", none)
    require(not entry.refine, "refine", f"{method} refines its own samples")
    require(not entry.precision.nodes, "precision.nodes", f"{method} picks its own quadrature")
    for name, particle in entry.particles.items():
        require(particle.kmax is None, f"particles.{name}.kmax", f"{method} has no basis")


def _refuse_what_an_inner_bound_lacks(entry: StudyEntry) -> None:
    """Refuse the keys that have no meaning for a method that gives inner bounds."""
    method = f"method {entry.method}"
    # Without a truncation, the key may still keep the inner bound from climbing.
    is_held = entry.truncation is None and entry.inner and entry.inner.model_fields_set
    cause = f"{method} gives inner bounds already; it takes a truncation"
    require(is_held or not entry.inner, "inner", cause)
    require(not entry.refine, "refine", f"{method} refines its own samples")
    require(entry.precision == Precision(), "precision", f"{method} works in double precision")
    cause = f"{method} has its own solver, and SDPB could serve only the outer bound of dual: true"
    require(entry.solver == "embedded" or entry.dual, "solver", cause)


def _check_observables(study: Study) -> None:
    """Refuse an observable for which the method of some side has no row or sum rule.

    A side may still lack the answer to a question, which its row then says. That is refused only if
    the study would have no answer at all.
    """
    asked: dict[str, Iterable[Quantity]] = {"bounds": [goal.quantity for goal in study.goals]}
    asked |= {"fix": study.named, "boundary.axes": study.axes or ()}
    for (problem, *_), (place, quantities) in product(study.sides.values(), asked.items()):
        for observable in (own for quantity in quantities for own in quantity.terms):
            cause = f"method {problem.method} does not serve {observable}"
            require(method_of(problem).serves(observable), place, cause)
    causes = [cause for side in study.sides for _, cause in study.lacks(side)]
    require(not all(causes), "", f"method {study.entry.method} has no answer, since {causes[0]}")


def _check_extras(study: Study) -> None:
    """Refuse an overlay, a refinement or an analysis that does not fit the rest of the study."""
    entry = study.entry
    require(entry.boundary or not entry.overlay, "overlay", "an overlay needs a boundary")
    for end in ends_of(study.axes or ()):
        cause = (
            f"the region has no end towards {end}, since {NO_LARGEST_LENGTH}: close it with a "
            f"limit, as in fix: {{{end.quantity}: {{{end.sense}: {end.sign}}}}}"
        )
        is_open = study.cases[0].conditions.asking(end.weights).is_unbounded
        require(not is_open, "boundary.axes", cause)
    if entry.refine:
        require(entry.solver == "embedded", "refine", "refinement needs the embedded solver")
        cause = "the tolerance must be at least 1e-7"
        require(entry.refine.tolerance >= _LEAST_REFINE_TOLERANCE, "refine", cause)
    settings = entry.analysis
    require(entry.boundary or not settings.points, "analysis.points", "these need a boundary")
    cause = "nothing to analyse: give bounds or analysis.points"
    require(entry.bounds or settings.points or not entry.analyse, "analyse", cause)
    require(0 < settings.fit_s[0] < settings.fit_s[1], "analysis.fit_s", "give 0 < low < high")
    require(settings.line_t[0] < settings.line_t[1], "analysis.line_t", "give low < high")
    for problem in (own for own in study.sides[study.side] if isinstance(own, AmplitudeProblem)):
        for spin in settings.spins or ():
            highest = "lmax" if study.estimates else problem.highest_spin
            cause = f"spin {spin} is {'odd or ' * (not problem.theory.has_flavours)}above {highest}"
            require(spin in problem.spins, "analysis.spins", cause)
        for t in settings.t or ():
            limit = float(problem.theory.t_limit)
            require(abs(t) < limit, "analysis.t", f"t must lie between -{limit:g} and {limit:g}")
