"""Write a study's tables from the arguments of their jobs, with or without a ladder."""

from pathlib import Path
from typing import Any

from dispboot.ladder import tables as of_a_ladder
from dispboot.ladder.climb import Decision
from dispboot.tables.study import write_boundary, write_bounds

_OF_A_LADDER = {
    "bounds": of_a_ladder.write_bounds,
    "boundary": of_a_ladder.write_boundary,
    "dual_boundary": of_a_ladder.write_outer_boundary,
}


def write_table(arguments: Any, table: Path, last: Decision | None) -> None:
    """Write bounds.csv, boundary.csv or dual_boundary.csv. `last` is a ladder's last decision."""
    if last:
        _OF_A_LADDER[table.stem](arguments.climb, last, table)
    else:
        write = write_bounds if table.stem == "bounds" else write_boundary
        write(arguments.study, arguments.answers, table)
