"""Expand the lists of a study into its cases, and check each. A refusal names the key to change."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import combinations, product, starmap
from typing import Any

from dispboot.config.case import Case
from dispboot.config.conditions import Variant
from dispboot.config.dispersion import dispersive_variants
from dispboot.config.schema import Dispersion, ParticleEntry, StudyEntry, Truncation
from dispboot.config.types import Section
from dispboot.errors import PrecisionError, Refusal, require
from dispboot.methods import PROBLEM_TYPES, method_of
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.inner.problem import InnerProblem
from dispboot.methods.problem import Problem, Side
from dispboot.physics.kinematics import THRESHOLD
from dispboot.physics.theory import Particle, Theory

# These limits refuse a mistyped study before its cases are made. They are choices, not limits of
# the methods.
MAX_CASES = 500
MAX_PARTICLES = 100
# Such a function takes the sizes as keywords, and returns the problem.
Maker = Callable[..., Problem]
# These bounds can stand beside a study's values. The key that asks for one is its method's name.
BOUNDS_BESIDE: dict[Side, type[Problem]] = {Side.OUTER: DualProblem, Side.INNER: InnerProblem}


def cases_of(entry: StudyEntry) -> list[Case]:
    """Return a checked case for each combination of the values in the study's lists.

    A truncation that the user did not name has a name that starts with "#" (`schema.StudyEntry`),
    and its cases get none.
    """
    kind, truncations = PROBLEM_TYPES[entry.method], entry.truncation
    if truncations is None:
        require(kind.default_sizes, "truncation", "this key is missing")
        truncations = {"#0": Truncation()}
    require(truncations, "truncation", "give at least one truncation")
    grids = {name: _sizes(kind, name, sized) for name, sized in truncations.items()}
    count = sum(math.prod(map(len, grid)) for grid in grids.values())

    # Each problem is kept once, under the name of the first truncation that gives it.
    names: dict[Problem, str] = {}
    for (_, make), (name, grid) in product(settings_of(entry, count, MAX_CASES), grids.items()):
        for sizes in product(*grid):
            problem = make(**dict(zip(kind.sizes, sizes, strict=True)))
            with _within_truncation(name):
                method_of(problem).check()
            names.setdefault(problem, name)
    # Each of these checks may take seconds, so the largest problem, which is the likeliest to be
    # refused, comes first.
    for problem in sorted(names, key=lambda problem: -method_of(problem).work):
        with _within_truncation(names[problem]):
            _check_precision(problem)
    return [Case(problem, "" if name.startswith("#") else name) for problem, name in names.items()]


def settings_of(entry: StudyEntry, truncations: int, most: int) -> list[tuple[Theory, Maker]]:
    """Return the theory and the maker of problems for each choice of N, masses and relation.

    Each has so many `truncations`, and a study that would have more than `most` cases is refused.
    """
    variants = _variants(entry, PROBLEM_TYPES[entry.method])
    require(len(entry.particles) <= MAX_PARTICLES, "particles", f"the limit is {MAX_PARTICLES}")
    states = [_states(name, particle) for name, particle in entry.particles.items()]
    count = truncations * len(variants) * len(entry.flavours) * math.prod(map(len, states))
    require(count <= most, "", f"the lists make {count} cases, and the limit is {most}")
    precision = entry.precision.model_dump(exclude_none=True)
    theories = starmap(_theory, product(entry.flavours, product(*states)))
    return [
        (theory, partial(variant, theory=theory, **precision))
        for variant, theory in product(variants, theories)
    ]


def problem_beside(side: Side, theory: Theory, sizes: Mapping[str, Any]) -> Problem:
    """Return the problem of the outer or the inner bound that `dual` or `inner` asks for."""
    problem = BOUNDS_BESIDE[side](theory=theory, **sizes)
    try:
        method_of(problem).check()
    except Refusal as refusal:
        size = refusal.place[1:] if refusal.place[:1] == ("truncation",) else ()
        refusal.place = (problem.method, *size)
        raise
    return problem


def with_scans(
    entry: StudyEntry, cases: Sequence[Case], variants: Sequence[Variant], most: int
) -> list[Case]:
    """Return each case under each of the conditions, and for each nt of `dual` if it lists several.

    The flavours and a list of t windows have made cases already, and only get their columns here.
    """
    nts = entry.dual.nt if entry.dual else []
    columns: list[dict[str, float]] = [{"nt": nt} for nt in nts] if len(nts) > 1 else [{}]
    count = len(cases) * len(variants) * len(columns)
    require(count <= most, "", f"the lists make {count} cases, and the limit is {most}")
    windows = ["t_window"] * (len(entry.dispersion.t_window or ()) > 1)

    def made(case: Case) -> dict[str, float]:
        flavours = {"flavours": case.problem.theory.flavours} if entry.flavours != [1] else {}
        return flavours | {key: case.choices[key] for key in windows}

    return [
        Case(c.problem, c.name, v.conditions, tuple((made(c) | v.columns | own).items()))
        for c, v, own in product(cases, variants, columns)
    ]


def sizes_beside(section: Section, case: Case) -> dict[str, Any]:
    """Return the sizes that the section `dual` or `inner` gives for one case."""
    return section.model_dump() | {
        key: value for key, value in case.scanned if key in dict(section)
    }


def sections_beside(entry: StudyEntry) -> dict[Side, Section]:
    """Return the sections `dual` and `inner` by their sides, as far as the entry has them."""
    sections = {side: getattr(entry, kind.method) for side, kind in BOUNDS_BESIDE.items()}
    return {side: section for side, section in sections.items() if section}


def _variants(entry: StudyEntry, kind: type[Problem]) -> Sequence[Maker]:
    """Return a function for each variant of the method, which makes its problems.

    Each function takes the theory, the sizes and the precision as keywords. Only the paper's method
    has several variants, one for each subtraction, order or t window.
    """
    if kind is DispersiveProblem:
        return dispersive_variants(entry)
    cause = f"method {entry.method} has no dispersion relation to set"
    require(entry.dispersion in (Dispersion(), Dispersion(grid="power")), "dispersion", cause)
    return [kind]


def _sizes(kind: type[Problem], name: str, truncation: Truncation) -> list[list]:
    """Return the list of values of each size that the method has, in the order of `kind.sizes`."""
    given = {key: [size] for key, size in kind.default_sizes.items()}
    given |= {key: values for key, values in truncation if values is not None}
    for key in Truncation.model_fields:
        wanted = key in kind.sizes
        cause = "this key is missing" if wanted else f"method {kind.method} has no {key}"
        with _within_truncation(name):
            require(wanted == (key in given), f"truncation.{key}", cause)
    return [given[key] for key in kind.sizes]


def _states(name: str, particle: ParticleEntry) -> list[Particle]:
    """Return the bound state at each of its masses."""
    place = f"particles.{name}"
    require((particle.mass is None) != (particle.mass2 is None), place, "give mass or mass2")
    require(min(particle.mass or particle.mass2 or []) > 0, place, "a mass must be above 0")
    require(particle.spin or particle.kmax is None, f"{place}.kmax", "a scalar has no second basis")
    masses2 = particle.mass2 or [mass * mass for mass in particle.mass or []]
    return [Particle(name, mass2, particle.spin) for mass2 in masses2]


def _theory(flavours: int, particles: tuple[Particle, ...]) -> Theory:
    """Return the theory with these bound states, or refuse them if it cannot have them."""
    theory = Theory(particles, flavours)
    for b in particles:
        place, cause = f"particles.{b.name}", f"the spin must be even; got odd spin {b.spin}"
        require(theory.has_spin(b.spin), f"{place}.spin", cause)
        mass = float(b.mass2) ** 0.5
        cause = f"a bound state lies below the threshold, mass 2; got mass {mass:g}"
        require(b.mass2 < THRESHOLD, place, cause)
    for a, b in combinations(particles, 2):
        cause = f"{a.name} and {b.name} have the same mass and spin, so they cannot be told apart"
        require((a.mass2, a.spin) != (b.mass2, b.spin), f"particles.{b.name}", cause)
    return theory


def _check_precision(problem: Problem) -> None:
    """Refuse a problem for which the method finds no adequate working precision."""
    try:
        method_of(problem).bits()
    except PrecisionError as error:
        raise Refusal("precision.bits" if problem.bits else "truncation", str(error)) from error


@contextmanager
def _within_truncation(name: str) -> Iterator[None]:
    """Make a refusal of a size say which of the study's truncations it is about."""
    try:
        yield
    except Refusal as refusal:
        if refusal.place[:1] == ("truncation",):
            refusal.place = ("truncation", name, *refusal.place[1:])
        raise
