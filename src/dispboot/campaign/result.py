"""What one job makes, and whether that is there."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from dispboot.campaign.costs import Cost
from dispboot.identity import answers, is_disowned


@dataclass(frozen=True)
class Result:
    """What one job makes, under its rule's wildcards. A step towards a result has its identity."""

    stage: str
    wildcards: dict[str, str]
    files: list[Path]
    identity: str  # empty for a table's shard, whose name says what it is
    cost: Cost
    shows: Sequence["Result"] = field(default=(), compare=False, repr=False)

    @cached_property
    def was_current(self) -> bool:
        """When that was first asked. What it `shows` must be too; tables and programs need not."""
        return all(map(self._has, self.files)) and all(result.was_current for result in self.shows)

    def _has(self, file: Path) -> bool:
        if self.identity:
            return answers(file, self.identity)
        return file.exists() and not is_disowned(file)
