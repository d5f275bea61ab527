"""The paper's method as a `PrimalMethod`. `methods.interface` says what each function is for."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from dispboot.methods.dispersive import budget, checks, grids, reach, residuals
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.rows import DispersiveRows
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.dispersive.tables.store import StoredTable, read_spec
from dispboot.methods.interface import Extent, PrimalMethod
from dispboot.physics.dispersion import Fractional
from dispboot.physics.observables import WavePart
from dispboot.physics.questions import Question
from dispboot.precision.fixed import Fixed


class Dispersive(PrimalMethod):
    problem: DispersiveProblem

    def __init__(self, problem: DispersiveProblem) -> None:
        super().__init__(problem)
        self.order, self.seam = problem.relation.order, problem.collocate_to
        if problem.smin > DispersiveProblem.smin:
            self.threshold_gap = (DispersiveProblem.smin, problem.smin)

    def check(self) -> None:
        super().check()
        checks.check(self.problem)

    def lack(self, question: Question) -> str:
        waves = [own for own in question.observables if isinstance(own, WavePart)]
        if self.problem.relation.splits and any(wave.above for wave in waves):
            return "a fractional order takes no resonances"
        top = max([*(wave.s for wave in waves), *question.confinement.ends], default=0)
        if top > self.problem.smax:
            return f"it has full unitarity only up to smax, and is asked about s = {float(top):g}"
        return super().lack(question)

    def bits(self) -> int:
        return budget.table_bits(self.problem)

    def extent(self) -> Extent:
        problem = self.problem
        projected = len(grids.projected_energies(problem))
        energies = grids.energy_count(problem) + projected
        waves, segments = len(problem.waves), len(problem.relation.splits) + 1
        unknowns = Ansatz(problem).size
        return Extent(waves, unknowns, energies, 1, self.bits(), problem.nlin, segments, projected)

    @property
    def work(self) -> int:
        return len(self.problem.waves) ** 3 * self.problem.ns * (self.problem.kmax + 1) ** 2

    @property
    def size_label(self) -> str:
        return f"l{self.problem.lmax}-k{self.problem.kmax}-s{float(self.problem.smax):g}"

    @property
    def setting(self) -> dict[str, Any]:
        if isinstance(relation := self.problem.relation, Fractional):
            return {"order": float(relation.order)}
        return {"subtraction": relation.subtraction}

    @property
    def choices(self) -> dict[str, Any]:
        problem = self.problem
        return {"collocate_to": float(problem.collocation_end), "t_window": float(problem.t_window)}

    def table(self) -> TableSpec:
        return TableSpec.of(self.problem)

    def rows(self, bits: int | None = None, shards: Sequence[Path] = ()) -> DispersiveRows:
        bits = bits or self.bits()
        table = StoredTable(shards, read_spec(shards[0]), self.problem, bits) if shards else None
        return DispersiveRows(self.problem, bits, table)

    def amplitude(
        self, unknowns: Fixed, energies: np.ndarray, waves: np.ndarray
    ) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
        # SciPy's interpolation takes longer to load than many jobs do to run.
        from dispboot.methods.dispersive.amplitude import amplitude_of

        return amplitude_of(self.problem, unknowns, energies, waves)

    def t_range(self, s_max: float) -> tuple[float, float]:
        return -float(self.problem.t_window), float(self.problem.t_window)

    def is_beyond_reach(self) -> bool:
        return reach.is_beyond_reach(self.problem)

    def lacks_waves(self) -> bool:
        return reach.lacks_waves(self.problem)

    def t_nodes(self) -> list[Fraction]:
        return grids.t_nodes(self.problem)

    def beside_poles(self) -> list[Fraction]:
        return grids.beside_poles(self.problem)

    def regular(self, energies: Sequence[Fraction]) -> list[Fraction]:
        return grids.regular(self.problem, energies)

    def clear_of_poles(self, energies: Sequence[Fraction]) -> list[Fraction]:
        return grids.clear_of_poles(self.problem, energies)

    def residuals(self, bits: int, unknowns: Fixed) -> dict[str, np.ndarray]:
        return residuals.columns(self.problem, bits, unknowns)

    def named_unknowns(self, values: np.ndarray) -> dict[str, np.ndarray]:
        return Ansatz(self.problem).named(values)
