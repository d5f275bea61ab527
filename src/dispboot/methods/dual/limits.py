"""What the dual method can serve, and what it costs."""

from dispboot.errors import require
from dispboot.methods.dual.lines import lines_of
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.dual.rules import null_names

_NT_RANGE = (2, 48)
_NMAX_RANGE = (2, 60)


def check(problem: DualProblem) -> None:
    for key, (least, most) in (("nt", _NT_RANGE), ("nmax", _NMAX_RANGE)):
        value = getattr(problem, key)
        cause = f"{key} must be from {least} to {most}; got {value}"
        require(least <= value <= most, f"truncation.{key}", cause)


def bits_of(problem: DualProblem) -> int:
    """A first guess: the search takes more if its columns need them."""
    return problem.bits or 64 + 4 * problem.nt + problem.nmax


def aim_of(problem: DualProblem) -> float:
    """How near its sample's minimum the integral must come. A larger nt asks for more digits."""
    return min(1e-3, 0.1 / problem.nt**2)


def unknowns_of(problem: DualProblem) -> int:
    return len(null_names(lines_of(problem), problem.nmax))


def seconds_of(problem: DualProblem) -> float:
    """For one search on one core. Its number of rounds moves this by a factor of 2 either way."""
    return 2 + 4.5e-7 * (len(lines_of(problem)) * unknowns_of(problem)) ** 2


def proof_seconds_of(problem: DualProblem) -> float:
    return 5 + (0.04 if problem.theory.spinning else 0.02) * len(lines_of(problem)) ** 3


def megabytes_of(problem: DualProblem) -> int:
    lines = len(lines_of(problem))
    panels = lines + problem.nmax / 2
    return round(140 + 1.8e-3 * panels * lines * unknowns_of(problem))
