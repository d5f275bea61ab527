"""One job of a campaign: what it needs, what it makes, and whether that is there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from dispboot.campaign.costs import Cost
from dispboot.campaign.stages import Stage
from dispboot.identity import answers, is_disowned


@dataclass(frozen=True, eq=False)
class Job:
    """A job of a stage in the results folder `out`.

    Its script gets the files of the jobs that it `needs` as inputs, and its `arguments` as params.
    It `shows` the jobs whose results it reports, and is current only if they are. So bounds.csv is
    made again whenever a solution is, while a solution stays current without its program.
    """

    stage: Stage
    out: Path
    place: Mapping[str, str]  # It has the values of the stage's wildcards, and may have others.
    identity: str  # It is empty for a table's shard, whose name says what it is.
    cost: Cost
    needs: Mapping[str, Sequence["Job"]] = field(default_factory=dict, repr=False)
    arguments: Mapping[str, Any] = field(default_factory=dict, repr=False)
    shows: Sequence["Job"] = field(default=(), repr=False)
    towards: "Job | None" = field(default=None, repr=False)  # A scratch job is current if this is.

    @property
    def study(self) -> str:
        return self.place.get("study", "")

    @cached_property
    def needed(self) -> list["Job"]:
        """Return the jobs that it needs, whatever for."""
        return [job for jobs in self.needs.values() for job in jobs]

    @cached_property
    def wildcards(self) -> dict[str, str]:
        return {name: self.place[name] for name in self.stage.wildcards}

    @cached_property
    def files(self) -> list[Path]:
        return [self.out / path.format_map(self.place) for path in self.stage.outputs]

    @property
    def benchmark(self) -> Path:
        """Return the file in which Snakemake notes its time and memory."""
        return self.out / self.stage.log(".tsv").format_map(self.place)

    def awaited(self) -> Iterator["Job"]:
        """Yield the decisions of a ladder that must be made before `decided_needs` is known."""
        return iter(())

    def decided_needs(self) -> Mapping[str, Sequence["Job"]]:
        """Return its `needs`, less any that a ladder has decided against."""
        return self.needs

    @property
    def is_done(self) -> bool:
        """Tell whether its files are there now, with its identity."""
        return self.towards.is_done if self.towards else all(map(self._has, self.files))

    @cached_property
    def was_current(self) -> bool:
        """Tell whether the job had nothing to do when this was first asked."""
        if self.towards:
            return self.towards.was_current
        return self.is_done and all(job.was_current for job in self.shows)

    def _has(self, file: Path) -> bool:
        if self.identity:
            return answers(file, self.identity)
        return file.exists() and not is_disowned(file)
