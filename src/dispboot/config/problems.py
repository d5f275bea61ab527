"""The rules that every problem must obey. Each refusal names the key to change."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations

from dispboot.errors import PrecisionError, Refusal, require
from dispboot.methods import method_of
from dispboot.physics.problem import THRESHOLD, Problem


@contextmanager
def within_truncation(name: str) -> Iterator[None]:
    """Make a refusal of a size say which of the study's truncations it is about."""
    try:
        yield
    except Refusal as refusal:
        if refusal.place[:1] == ("truncation",):
            refusal.place = ("truncation", name, *refusal.place[1:])
        raise


def check_problem(problem: Problem) -> None:
    require(
        problem.lmax % 2 == 0,
        "truncation.lmax",
        f"lmax must be even, since identical particles have no odd spins; got {problem.lmax}",
    )
    for b in problem.particles:
        place = f"particles.{b.name}"
        require(b.spin % 2 == 0, f"{place}.spin", f"the spin must be even; got odd spin {b.spin}")
        has_wave = b.spin <= problem.lmax or method_of(problem).is_outer
        require(has_wave, f"{place}.spin", f"spin {b.spin} is above lmax")
        require(
            b.mass2 < THRESHOLD,
            place,
            f"a bound state lies below the threshold, mass 2; got mass {float(b.mass2) ** 0.5:g}",
        )
    for a, b in combinations(problem.particles, 2):
        require(
            (a.mass2, a.spin) != (b.mass2, b.spin),
            f"particles.{b.name}",
            f"{a.name} and {b.name} have the same mass and spin, so they cannot be told apart",
        )
    method_of(problem).check()


def check_precision(problem: Problem) -> None:
    """Apart from the other checks, because its cost grows with the grid."""
    try:
        method_of(problem).bits()
    except PrecisionError as error:
        raise Refusal("precision.bits" if problem.bits else "truncation", str(error)) from error
