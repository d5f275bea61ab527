"""The memory, time and cores that a job asks SLURM for.

A first request follows from the estimate of the job's cost. A retry asks for more of what ran out.
Both are held to the limits of the job's partition. See "Requests and retries" in docs/cluster.md.
"""

import math
import re
from dataclasses import astuple, dataclass, replace
from typing import Literal

from dispboot.cluster.slurm import ask

Shortage = Literal["memory", "time"]
# A first request is this many times the estimated memory and time. Larger margins make retries
# rarer, but make a job harder to schedule. They are empirical.
MEMORY_MARGIN, TIME_MARGIN = 1.5, 4
# A retry multiplies what ran out by this factor, which is a choice with the same trade-off.
_GROWTH = 2


@dataclass(frozen=True)
class Limits:
    """The most that a partition grants to a job. The memory and the cores are those of one node."""

    megabytes: float = math.inf
    minutes: float = math.inf
    cores: float = math.inf
    nodes: float = math.inf

    def per_task(self, tasks: int, nodes: float) -> "Limits":
        """Return the limits with the memory of one of `tasks` tasks (MPI ranks).

        The tasks are taken to be spread evenly over as many nodes as both `nodes` and the partition
        allow.
        """
        on_a_node = max(1, math.ceil(tasks / min(nodes, self.nodes)))
        return replace(self, megabytes=self.megabytes / on_a_node)


@dataclass(frozen=True)
class Request:
    megabytes: int
    minutes: int
    cores: int

    def fitted(self, limits: Limits) -> "Request":
        """Return this first request, cut down to the limits.

        The memory may lose its margin but no more. If the estimate itself does not fit, the memory
        stays as it is, for SLURM to refuse.
        """
        fits = self.megabytes <= MEMORY_MARGIN * limits.megabytes
        return Request(
            int(min(self.megabytes, limits.megabytes)) if fits else self.megabytes,
            int(min(self.minutes, limits.minutes)),
            int(min(self.cores, limits.cores)),
        )

    def raised(self, shortage: Shortage | None, limits: Limits) -> "Request":
        """Return the request for a retry, with more of what ran out as far as the limits allow."""
        if shortage == "memory":
            return replace(self, megabytes=_grown(self.megabytes, limits.megabytes))
        if shortage == "time":
            return replace(self, minutes=_grown(self.minutes, limits.minutes))
        return self

    def amount(self, shortage: Shortage) -> str:
        """Return the requested memory or time as text, with its unit."""
        return f"{self.megabytes} MB" if shortage == "memory" else f"{self.minutes} min"


def _grown(amount: int, limit: float) -> int:
    return int(max(amount, min(_GROWTH * amount, limit)))


def limits_of(partitions: str, cluster: str = "") -> Limits:
    """Return the limits that hold in all the comma-separated partitions, from `scontrol`.

    An empty `partitions` means the default partition.
    """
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
    """Return the limits of a partition, for its node with the most memory.

    The arguments are the `_fields` of the site's configuration, of the partition and of its nodes.
    A cap on memory that the partition sets overrides that of the site.
    """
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
    """Return the settings that `scontrol show` prints as Name=value or as Name = value."""
    return dict(re.findall(r"(\w+)(?: += |=)(\S*)", text))


def _cores(node: dict[str, str]) -> int:
    """Return the cores of a node that jobs may use, or all of them if SLURM does not say."""
    return int(node.get("CPUEfctv") or node["CPUTot"])


def _number(text: str | None) -> float:
    """Return a limit's value. One that is absent, 0 or a word such as UNLIMITED is infinite."""
    return int(text) or math.inf if text and text.isdecimal() else math.inf


def _minutes(text: str) -> float:
    """Return the whole minutes of a time limit [DAYS-]HH:MM:SS, or infinity for UNLIMITED."""
    if not (match := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):\d+", text)):
        return math.inf
    days, hours, minutes = (int(part or 0) for part in match.groups())
    return (days * 24 + hours) * 60 + minutes
