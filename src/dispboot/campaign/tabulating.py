"""Write a study's tables from the arguments of their jobs, with or without a ladder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from dispboot.ladder import tables as of_a_ladder
from dispboot.ladder.climb import Climb, Decision
from dispboot.methods.problem import Side
from dispboot.tables.study import write_boundary, write_bounds

_OF_A_LADDER: dict[str, Callable[[Climb, Decision, Path], None]] = {
    "bounds": of_a_ladder.write_bounds,
    "boundary": of_a_ladder.write_boundary,
    "dual_boundary": partial(of_a_ladder.write_polygon, Side.OUTER),
    "inner_boundary": partial(of_a_ladder.write_polygon, Side.INNER),
}


def write_table(arguments: Any, table: Path, last: Decision | None) -> None:
    """Write bounds.csv, or the table of a boundary. `last` is a ladder's last decision."""
    if last:
        _OF_A_LADDER[table.stem](arguments.climb, last, table)
    else:
        write = write_bounds if table.stem == "bounds" else write_boundary
        write(arguments.study, arguments.answers, table)
