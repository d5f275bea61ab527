"""Expand the lists of a study into its cases."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product

from dispboot.config.case import Case
from dispboot.config.problems import check_precision, check_problem, within_truncation
from dispboot.config.schema import Dispersion, Dual, ParticleEntry, StudyEntry, Truncation
from dispboot.errors import Refusal, require
from dispboot.methods import OUTER_METHOD, method_named
from dispboot.physics.problem import Particle, Problem, Split
from dispboot.physics.reach import automatic_collocation

MAX_CASES = 500
MAX_PARTICLES = 100


def cases_of(entry: StudyEntry) -> list[Case]:
    dispersion, truncations = entry.dispersion, entry.truncation
    if truncations is None:
        require(method_named(entry.method).default_sizes, "truncation", "this key is missing")
        truncations = {"#0": Truncation()}
    require(truncations, "truncation", "give at least one truncation")
    require(
        _takes_dispersion(entry) or dispersion in (Dispersion(), Dispersion(grid="power")),
        "dispersion",
        f"method {entry.method} has no dispersion relation to set",
    )
    require(
        dispersion.chosen_grid != "auto" or dispersion.power == Problem.power,
        "dispersion.power",
        "grid: auto has no power: leave out one of the two",
    )
    require(len(entry.particles) <= MAX_PARTICLES, "particles", f"the limit is {MAX_PARTICLES}")
    masses = [_masses2(name, particle) for name, particle in entry.particles.items()]
    orders = _orders(dispersion)
    sizes = {name: _sizes(entry.method, name, sized) for name, sized in truncations.items()}
    variants: list[list] = [dispersion.chosen_subtractions, orders, *masses]
    count = sum(math.prod(map(len, axes.values())) for axes in sizes.values())
    count *= math.prod(map(len, variants))
    require(count <= MAX_CASES, "", f"the lists make {count} cases, and the limit is {MAX_CASES}")

    names: dict[Problem, str] = {}
    for subtraction, order, *masses2 in product(*variants):
        for name, base in _truncated(entry, sizes):
            problem = replace(base, subtraction=subtraction)
            problem = _with_relation(_with_particles(problem, entry, masses2), entry)
            problem = _with_splits(problem, dispersion, order)
            with within_truncation(name):
                check_problem(problem)
            names.setdefault(problem, name)
    # The largest first: it is the likeliest to be refused, and each check may take seconds.
    for problem in sorted(names, key=lambda p: (-p.lmax, -p.smax, p.ns)):
        with within_truncation(names[problem]):
            check_precision(problem)
    return [Case(problem, "" if name.startswith("#") else name) for problem, name in names.items()]


def outer_case(case: Case, dual: Dual) -> Case:
    """What bounds a case from outside. Only its particles matter."""
    particles = tuple(replace(particle, kmax=0) for particle in case.problem.particles)
    problem = Problem(0, method=OUTER_METHOD, nt=dual.nt, nmax=dual.nmax, particles=particles)
    try:
        check_problem(problem)
        check_precision(problem)
    except Refusal as refusal:
        sizes = refusal.place[1:] if refusal.place[:1] == ("truncation",) else ()
        refusal.place = ("dual", *sizes)
        raise
    return Case(problem)


def _takes_dispersion(entry: StudyEntry) -> bool:
    return "dispersion" in method_named(entry.method).sections


def _sizes(method: str, name: str, truncation: Truncation) -> dict[str, list]:
    own, defaults = method_named(method).sizes, method_named(method).default_sizes
    given = {key: [size] for key, size in zip(own, defaults, strict=False)}
    given |= {key: values for key, values in truncation if values is not None}
    for key in Truncation.model_fields:
        wanted = key in own
        cause = "this key is missing" if wanted else f"method {method} has no {key}"
        with within_truncation(name):
            require(wanted == (key in given), f"truncation.{key}", cause)
    return {key: given[key] for key in own}


def _truncated(
    entry: StudyEntry, sizes: dict[str, dict[str, list]]
) -> Iterator[tuple[str, Problem]]:
    dispersion = entry.dispersion
    for name, axes in sizes.items():
        for values in product(*axes.values()):
            yield (
                name,
                Problem(
                    **{"lmax": 0, **dict(zip(axes, values, strict=True))},
                    method=entry.method,
                    smin=dispersion.smin,
                    power=dispersion.power,
                    grid=dispersion.chosen_grid if _takes_dispersion(entry) else Problem.grid,
                    ansatz=dispersion.ansatz,
                    bits=entry.precision.bits,
                    nodes=entry.precision.nodes,
                ),
            )


def _masses2(name: str, particle: ParticleEntry) -> list[Fraction]:
    place = f"particles.{name}"
    require((particle.mass is None) != (particle.mass2 is None), place, "give mass or mass2")
    require(min(particle.mass or particle.mass2 or []) > 0, place, "a mass must be above 0")
    require(particle.spin or particle.kmax is None, f"{place}.kmax", "a scalar has no second basis")
    return particle.mass2 or [mass * mass for mass in particle.mass or []]


def _with_particles(problem: Problem, entry: StudyEntry, masses2: list[Fraction]) -> Problem:
    particles = tuple(
        Particle(name, mass2, b.spin, (problem.kmax if b.kmax is None else b.kmax) if b.spin else 0)
        for (name, b), mass2 in zip(entry.particles.items(), masses2, strict=True)
    )
    return replace(problem, particles=particles)


def _with_relation(problem: Problem, entry: StudyEntry) -> Problem:
    """Set the window, the subtraction point and the end of the collocation."""
    if problem.spinning and _takes_dispersion(entry):
        window = problem.t_limit * Fraction(2, 3)
        problem = replace(problem, t_window=window, point=(Fraction(2), Fraction(0)))
    end = entry.dispersion.collocate_to
    if isinstance(end, str):
        end, window = automatic_collocation(problem.particles)
        problem = replace(problem, t_window=window)
    if end is not None and end < problem.smax:
        problem = replace(problem, collocate_to=end)
    if entry.dispersion.t_window is not None:
        problem = replace(problem, t_window=entry.dispersion.t_window)
    if point := entry.dispersion.point:
        problem = replace(problem, point=(point[0], point[1]))
    return problem


def _orders(dispersion: Dispersion) -> list[Fraction | None]:
    splits, given = dispersion.splits, dispersion.model_fields_set
    orders = dispersion.order or ([2 * sum(dispersion.r, Fraction(0))] if dispersion.r else [])
    for order in orders:
        require(0 < order <= 2, "dispersion.order", f"the order must be in (0, 2]; got {order}")
    if not splits:
        plain = orders in ([], [2]) and not {"r", "kmax_above"} & given
        require(plain, "dispersion.splits", "a fractional order needs splits")
        return [None]
    require(orders, "dispersion.order", "splits need an order")
    require(
        dispersion.collocate_to is None,
        "dispersion.collocate_to",
        "the central lines have no relation of fractional order: leave out collocate_to",
    )
    for key in ("kmax_above", "r"):
        values = getattr(dispersion, key)
        require(
            values is None or len(values) == len(splits), f"dispersion.{key}", "give one a split"
        )
    require(
        not dispersion.r or orders == [2 * sum(dispersion.r)],
        "dispersion.r",
        "the r_i must add up to half the order",
    )
    require(
        dispersion.subtraction == ["free"] and dispersion.point is None,
        "dispersion",
        "a fractional relation has no subtraction constant: leave out subtraction and point",
    )
    return list(orders)


def _with_splits(problem: Problem, dispersion: Dispersion, order: Fraction | None) -> Problem:
    if order is None:
        return problem
    count = len(dispersion.splits)
    powers = dispersion.r or [order / (2 * count)] * count
    degrees = dispersion.kmax_above or [problem.kmax] * count
    splits = tuple(map(Split, dispersion.splits, powers, degrees))
    # At order 2 the linear rows bound Im a_l itself, and the cross section needs no rows.
    return replace(problem, splits=splits, forward_rows=problem.grid == "auto" and order < 2)
