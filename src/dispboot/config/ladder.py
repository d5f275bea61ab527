"""The ladder of a study that has no truncation: the problems that it may climb through.

A *track* is a part of one case that climbs by itself. The estimates of all goals are one track,
since they share a program and an audit, and the estimate of the boundary is another. The outer and
the inner bound of each goal, and the two polygons, have a track each. A *step* is a rung that a
track has taken. `dispboot.ladder` decides how far each track goes.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from dispboot.config import rungs
from dispboot.config.case import Case, case_labels
from dispboot.config.cases import Maker, problem_beside, sections_beside, settings_of, sizes_beside
from dispboot.config.schema import Dual, Inner, StudyEntry
from dispboot.config.text import whole_number
from dispboot.errors import PrecisionError, Refusal, require
from dispboot.methods import PROBLEM_TYPES, method_of
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.inner.problem import InnerProblem
from dispboot.methods.problem import Problem, Side
from dispboot.physics.goals import Axes, Goal
from dispboot.physics.questions import Question, questions_of
from dispboot.physics.theory import Theory

DEFAULT_ACCURACY = Fraction(1, 100)
# On a cluster, each job lists all rungs of all cases when it starts. With this many cases that
# takes seconds.
MAX_CASES = 100
# These are the splits of section 6 of the paper. The window of the t nodes is narrower than the
# paper's, which breaks crossing at the ladder's sizes.
_FRACTIONAL_DEFAULTS = {"splits": [Fraction(10), Fraction(16)], "t_window": [Fraction(2)]}


@dataclass(frozen=True)
class Track:
    """One case's `part`, which is `bounds` or `boundary`, on one side, with the rungs it may take.

    The track of an outer or an inner bound has its one `goal`. `name` is unique within the study.
    """

    name: str
    case: int
    side: Side
    part: str
    goal: Goal | None
    rungs: tuple[Problem, ...]


@dataclass(frozen=True)
class Ladder:
    """A study's tracks, and when they stop. If it `is_recorded`, each takes all of its rungs."""

    tracks: tuple[Track, ...]
    accuracy: float
    budget: float | None  # the user's, in seconds
    is_recorded: bool


def climbs(entry: StudyEntry) -> bool:
    """Tell whether dispboot chooses the study's sizes. If not, refuse the keys of a ladder."""
    if entry.truncation is None and PROBLEM_TYPES[entry.method] in (
        DispersiveProblem,
        InnerProblem,
    ):
        return True
    is_sized = entry.truncation is not None
    step = "leave out truncation" if is_sized else "use method: dispersion"
    for key in ("accuracy", "budget", "steps"):
        cause = f"this key is for a study whose sizes dispboot chooses: {step}, or leave it out"
        require(not getattr(entry, key), key, cause)
    return False


def with_defaults(entry: StudyEntry) -> StudyEntry:
    """Return the entry with the choices of a ladder wherever the user has made none."""
    given = entry.dispersion
    dual = entry.dual if "dual" in entry.model_fields_set else Dual()
    entry = entry.model_copy(update={"accuracy": entry.accuracy or DEFAULT_ACCURACY})
    if PROBLEM_TYPES[entry.method] is InnerProblem:
        return entry.model_copy(update={"dual": dual})
    cause = "the ladder raises every degree, so leave this key out, or give a truncation"
    require(given.kmax_above is None, "dispersion.kmax_above", cause)
    for name, particle in entry.particles.items():
        require(particle.kmax is None, f"particles.{name}.kmax", cause)
    is_fractional = given.splits or given.r or given.order not in (None, [2])
    chosen = _FRACTIONAL_DEFAULTS if is_fractional else {"collocate_to": "auto"}
    lacking = {key: value for key, value in chosen.items() if getattr(given, key) in (None, [])}
    entry = entry.model_copy(update={"dispersion": given.model_copy(update=lacking), "dual": dual})
    if "inner" in entry.model_fields_set or missing_inner_bound(entry):
        return entry
    return entry.model_copy(update={"inner": Inner()})


def missing_inner_bound(entry: StudyEntry) -> str:
    """Return why a ladder lacks the inner bound that it would have by default, or "" if not."""
    if "inner" in entry.model_fields_set:
        return ""
    causes = (InnerProblem.obstacle(theory) for theory, _ in settings_of(entry, 1, MAX_CASES))
    return next(filter(None, causes), "")


class Rungs:
    """The rungs of an entry's own method for each case. `with_defaults` has completed the entry.

    `cases` has each case at its lowest rung.
    """

    def __init__(self, entry: StudyEntry) -> None:
        self._entry = entry
        # The maker and the rungs of each case are kept under its lowest rung.
        self._own: dict[Problem, tuple[Maker, tuple[Problem, ...]]] = {}
        for theory, make in settings_of(entry, 1, MAX_CASES):
            problems = _possible(make, self._sizes(theory))
            self._own[problems[0]] = make, problems
        self.cases = list(map(Case, self._own))

    def ladder(self, cases: Sequence[Case], goals: Sequence[Goal], axes: Axes | None) -> Ladder:
        """Return the ladder for these goals and axes. The `cases` are its own, with conditions."""
        entry, tracks = self._entry, list(self._tracks(cases, goals, axes))
        if entry.steps:
            cause = "these were recorded for other goals or cases: leave them out to climb again"
            require(set(entry.steps) == {track.name for track in tracks}, "steps", cause)
            tracks = [
                replace(track, rungs=self._recorded(track, cases[track.case])) for track in tracks
            ]
        accuracy = float(entry.accuracy or DEFAULT_ACCURACY)
        budget = float(entry.budget) if entry.budget else None
        return Ladder(tuple(tracks), accuracy, budget, bool(entry.steps))

    def _sizes(self, theory: Theory) -> list[rungs.Sizes]:
        if (side := PROBLEM_TYPES[self._entry.method].side) is not Side.ESTIMATE:
            return rungs.bound_rungs(side, theory)
        return rungs.estimate_rungs(theory, bool(self._entry.dispersion.splits))

    def _tracks(
        self, cases: Sequence[Case], goals: Sequence[Goal], axes: Axes | None
    ) -> Iterator[Track]:
        entry = self._entry
        parts = ["bounds"] * bool(goals) + ["boundary"] * bool(entry.boundary)
        for case, label in enumerate(case_labels(list(cases))):
            asked = questions_of(cases[case].conditions, goals, axes).values()
            own = _answering(self._own[cases[case].problem][1], asked)
            within = f" in case {case + 1} ({label})" if len(cases) > 1 else ""
            bounds: dict[Side, tuple[Problem, ...]]
            bounds = {} if own[0].side is Side.ESTIMATE else {own[0].side: own}
            for part in () if bounds else parts:
                yield Track(f"estimate of the {part}{within}", case, Side.ESTIMATE, part, None, own)
            for side, section in sections_beside(entry).items():
                # Sizes that the user gave to such a section are kept, and then it does not climb.
                sizes = [sizes_beside(section, cases[case])] if section.model_fields_set else []
                theory = own[0].theory
                sizes = sizes or rungs.bound_rungs(side, theory)
                bounds[side] = tuple(problem_beside(side, theory, one) for one in sizes)
            for side, problems in bounds.items():
                for goal in goals:
                    name = f"{side.value} on {goal}{within}"
                    yield Track(name, case, side, "bounds", goal, problems)
                if entry.boundary:
                    name = f"{side.name.lower()} polygon{within}"
                    yield Track(name, case, side, "boundary", None, problems)

    def _recorded(self, track: Track, case: Case) -> tuple[Problem, ...]:
        """Return the checked problems of the steps that the entry lists for a track."""
        theory, (make, _) = case.problem.theory, self._own[case.problem]
        listed = self._entry.steps[track.name]
        keys = track.rungs[0].sizes
        try:
            problems = tuple(_recorded_problem(track.side, theory, make, keys, s) for s in listed)
        except (Refusal, PrecisionError, ValueError) as fault:
            cause = fault.cause if isinstance(fault, Refusal) else str(fault)
            raise Refusal("steps", f"{track.name}: {cause}") from None
        is_distinct = len(set(problems)) == len(problems) > 0
        require(is_distinct, "steps", f"{track.name}: give one or more different steps")
        return problems


def _recorded_problem(
    side: Side, theory: Theory, make: Maker, keys: Sequence[str], given: dict[str, Fraction]
) -> Problem:
    require(set(given) == set(keys), "", f"each step needs {', '.join(keys)}")
    sizes: rungs.Sizes = {key: n if key == "smax" else whole_number(n) for key, n in given.items()}
    if side is not Side.ESTIMATE:
        return problem_beside(side, theory, sizes)
    # The schema has the limits on each size.
    StudyEntry.model_validate({"truncation": sizes})
    return _checked(make, sizes)


def _answering(rungs: Sequence[Problem], asked: Collection[Question]) -> tuple[Problem, ...]:
    """Return the rungs that answer as many of the questions as any does.

    A low rung may lack the spin or the energy that a question names.
    """
    lacks = {rung: sum(bool(method_of(rung).lack(own)) for own in asked) for rung in rungs}
    return tuple(rung for rung in rungs if lacks[rung] == min(lacks.values()))


def _possible(make: Maker, sizes: Sequence[rungs.Sizes]) -> tuple[Problem, ...]:
    """Return the problems of the rungs that the method accepts.

    It may refuse the lowest for a state of high spin, and the highest for their precision. If it
    refuses all, so does this function, with the cause of the first.
    """
    problems, refusals = [], []
    for own in sizes:
        try:
            problems.append(_checked(make, own))
        except Refusal as refusal:
            refusals.append(refusal)
        except PrecisionError as error:
            refusals.append(Refusal("precision", str(error)))
    if problems:
        return tuple(problems)
    if refusals[0].place[:1] == ("truncation",):
        raise Refusal("", f"no rung of the ladder fits, so give a truncation: {refusals[0].cause}")
    raise refusals[0]


def _checked(make: Maker, sizes: rungs.Sizes) -> Problem:
    problem = make(**{key: Fraction(n) if key == "smax" else n for key, n in sizes.items()})
    method_of(problem).check()
    method_of(problem).bits()
    return problem
