"""The rows of a problem, by its method."""

from dispboot.assembly.rho import RhoRows, rho_bits
from dispboot.assembly.rows import DispersiveRows, Rows, TableReader
from dispboot.model import budget
from dispboot.model.problem import Problem


def rows_of(problem: Problem, bits: int | None = None, table: TableReader | None = None) -> Rows:
    """Without `bits`, at the precision that the truncation needs."""
    if problem.method == "rho":
        return RhoRows(problem, bits or rho_bits(problem))
    return DispersiveRows(problem, bits or budget.table_bits(problem), table)
