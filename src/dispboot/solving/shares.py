"""How the solves of a boundary are dealt out to jobs.

A boundary is found in *rounds*. The solves of one round are independent, and are aimed by the
rounds before it. Each job takes a *share* of one round.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dispboot.physics.goals import Axes, Goal


@dataclass(frozen=True)
class Share:
    """One job's part of a round."""

    axes: Axes
    round: int
    indices: range  # of its solves within the round; `indices.stop` is the size of the round
    last: bool  # whether no round follows

    @property
    def file_stem(self) -> str:
        """Return the name of its folder, which has a file for each solve."""
        return f"boundary/{self.round}-{self.indices.start}"

    def files(self, folder: Path) -> dict[int, Path]:
        """Return the file of each of its solves in the folder, by the solve's index."""
        return {index: folder / f"{index}.h5" for index in self.indices}


# A job is asked to solve one of these.
Asked = Goal | Share


class Answer(NamedTuple):
    """Where the answer of one job lies. After a failed run, any of these files may be missing."""

    asked: Asked
    solved: Path  # the file of a goal, or the folder of a share
    checks: Sequence[Path]  # its audit; or its evaluation, and then its proof if there is one


def dealt(axes: Axes, first: int, sizes: list[int], jobs: Callable[[int], int]) -> Iterator[Share]:
    """Yield the shares of the rounds from `first` on, which have these numbers of solves.

    `jobs` gives the number of jobs that a round of some size is worth.
    """
    for number, size in enumerate(sizes, first):
        count, last = min(size, jobs(size)), number + 1 == first + len(sizes)
        yield from (Share(axes, number, range(j, size, count), last) for j in range(count))


def count_of(asked: Asked) -> int:
    """Return the number of solves that a goal or a share takes."""
    return len(asked.indices) if isinstance(asked, Share) else 1


def round_of(asked: Asked) -> int:
    """Return the round of a share. A goal waits for nothing, so it counts as round 0."""
    return asked.round if isinstance(asked, Share) else 0


def solution_files(solved: Iterable[str | Path]) -> list[Path]:
    """Return the files of goals, then those in the folders of shares, in the order asked for."""
    paths = list(map(Path, solved))
    points = [point for path in paths for point in path.glob("[0-9]*.h5")]
    return [path for path in paths if path.suffix == ".h5"] + in_sweep_order(points)


def in_sweep_order(points: Iterable[Path]) -> list[Path]:
    """Return the files of a boundary's solves, sorted by round and then by index."""
    return sorted(points, key=lambda point: (int(point.parent.name.split("-")[0]), int(point.stem)))
