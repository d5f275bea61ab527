"""What a job asks SLURM for: more of what ran out, and no more than its partition allows."""

import math
import re
from dataclasses import astuple, dataclass, replace
from typing import Literal

from dispboot.cluster.slurm import ask

Shortage = Literal["memory", "time"]
# A first request is this many times the model's estimate.
MEMORY_MARGIN, TIME_MARGIN = 1.5, 4
_GROWTH = 2


@dataclass(frozen=True)
class Limits:
    """The memory and cores are those of one node."""

    megabytes: float = math.inf
    minutes: float = math.inf
    cores: float = math.inf
    nodes: float = math.inf

    def per_task(self, tasks: int, nodes: float) -> "Limits":
        """With the memory of each, if they are spread over as many nodes as they may be."""
        on_a_node = max(1, math.ceil(tasks / min(nodes, self.nodes)))
        return replace(self, megabytes=self.megabytes / on_a_node)


@dataclass(frozen=True)
class Request:
    megabytes: int
    minutes: int
    cores: int

    def fitted(self, limits: Limits) -> "Request":
        """A first request may lose its margin. One that needs more memory is left to be refused."""
        fits = self.megabytes <= MEMORY_MARGIN * limits.megabytes
        return Request(
            int(min(self.megabytes, limits.megabytes)) if fits else self.megabytes,
            int(min(self.minutes, limits.minutes)),
            int(min(self.cores, limits.cores)),
        )

    def raised(self, shortage: Shortage | None, limits: Limits) -> "Request":
        if shortage == "memory":
            return replace(self, megabytes=_grown(self.megabytes, limits.megabytes))
        if shortage == "time":
            return replace(self, minutes=_grown(self.minutes, limits.minutes))
        return self

    def amount(self, shortage: Shortage) -> str:
        return f"{self.megabytes} MB" if shortage == "memory" else f"{self.minutes} min"


def _grown(amount: int, limit: float) -> int:
    return int(max(amount, min(_GROWTH * amount, limit)))


def limits_of(partitions: str, cluster: str = "") -> Limits:
    """Those that hold in each of a list of partitions, or in the default one."""
    show = ["scontrol", *([f"--clusters={cluster}"] if cluster else []), "--all", "--oneliner"]
    site = _fields(" ".join(ask(*show, "show", "config")))
    found = [Limits()]
    for own in map(_fields, ask(*show, "show", "partition")):
        named = own.get("PartitionName") in partitions.split(",")
        chosen = named if partitions else own.get("Default") == "YES"
        if chosen and own["Nodes"] != "(null)":
            nodes = [_fields(line) for line in ask(*show, "show", "node", own["Nodes"])]
            found.append(_partition_limits(site, own, nodes))
    return Limits(*(min(values) for values in zip(*map(astuple, found), strict=True)))


def _partition_limits(
    site: dict[str, str], partition: dict[str, str], nodes: list[dict[str, str]]
) -> Limits:
    """Those of its node with the most memory."""
    memory, cores = max(
        (int(node["RealMemory"]) - int(node.get("MemSpecLimit", 0)), _cores(node))
        for node in nodes
        if "RealMemory" in node
    )
    most_cores = min(cores, _number(partition.get("MaxCPUsPerNode")))

    def cap(of: dict[str, str]) -> float:
        return min(_number(of.get("MaxMemPerNode")), _number(of.get("MaxMemPerCPU")) * most_cores)

    allowed = cap(partition) if math.isfinite(cap(partition)) else cap(site)
    most_nodes = min(_number(partition.get(key)) for key in ("MaxNodes", "TotalNodes"))
    return Limits(min(memory, allowed), _minutes(partition["MaxTime"]), most_cores, most_nodes)


def _fields(text: str) -> dict[str, str]:
    return dict(re.findall(r"(\w+)(?: += |=)(\S*)", text))


def _cores(node: dict[str, str]) -> int:
    return int(node.get("CPUEfctv") or node["CPUTot"])


def _number(text: str | None) -> float:
    return int(text) or math.inf if text and text.isdecimal() else math.inf


def _minutes(text: str) -> float:
    """From [DAYS-]HH:MM:SS or UNLIMITED."""
    if not (match := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):\d+", text)):
        return math.inf
    days, hours, minutes = (int(part or 0) for part in match.groups())
    return (days * 24 + hours) * 60 + minutes
