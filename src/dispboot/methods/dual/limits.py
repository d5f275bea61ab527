"""The allowed sizes of an outer bound, and the precision and the accuracy that go with them."""

from dispboot.errors import require
from dispboot.methods.dual.problem import DualProblem

# The least and the largest value of each size. `lines.lines_of` needs an nt of at least 2. The
# other limits are only choices.
_RANGES = {"nt": (2, 48), "nmax": (2, 60)}
# The sum rules are more nearly dependent the more of them there are, so the bits grow with nt, and
# by one for each unit of nmax. The values are empirical.
_BASE_BITS, _BITS_PER_NT = 64, 4
# A larger nt gives a tighter bound, which deserves more digits. A smaller aim takes more rounds
# and a finer sample. The values are empirical, and "Search" in docs/dual.md quotes them.
_LOOSEST_AIM, _AIM_TIMES_NT2 = 1e-3, 0.1


def check(problem: DualProblem) -> None:
    """Raise a `Refusal` if nt or nmax is out of range."""
    for key, (least, most) in _RANGES.items():
        value = getattr(problem, key)
        cause = f"{key} must be from {least} to {most}; got {value}"
        require(least <= value <= most, f"truncation.{key}", cause)


def bits_of(problem: DualProblem) -> int:
    """Return the user's working precision, or else a first guess that the search may raise."""
    return problem.bits or _BASE_BITS + _BITS_PER_NT * problem.nt + problem.nmax


def aim_of(problem: DualProblem) -> float:
    """Return the share by which a search's full integral may exceed the minimum on its sample."""
    return min(_LOOSEST_AIM, _AIM_TIMES_NT2 / problem.nt**2)
