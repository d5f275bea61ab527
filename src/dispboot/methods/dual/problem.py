"""The settings of a search for an outer bound."""

from dataclasses import dataclass
from typing import ClassVar

from dispboot.methods.problem import Problem, Side


@dataclass(frozen=True, kw_only=True)
class DualProblem(Problem):
    """A theory, with the two sizes that choose its sum rules (docs/dual.md, "The sum rules")."""

    method = "dual"
    side = Side.OUTER
    sizes = ("nt", "nmax")
    default_sizes: ClassVar[dict[str, int]] = {"nt": 10, "nmax": 18}
    serves_flavours = True

    nt: int  # the number of lines at fixed t <= 0
    nmax: int  # the number of kernels of the kind "null" on each line with t <= 0
