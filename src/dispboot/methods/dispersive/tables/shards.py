"""Compute one shard, alone or with the t nodes dealt out to MPI ranks."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from dispboot.cluster import mpi
from dispboot.errors import cause_text
from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.tables.compute import SLAB_ENERGIES, table_transform
from dispboot.methods.dispersive.tables.spec import TableSpec, shard_energies
from dispboot.methods.dispersive.tables.store import Piece, packed, write_shard


def compute_shard(
    path: Path,
    spec: TableSpec,
    index: int,
    count: int,
    ranks: int = 1,
    is_there: Callable[[], bool] = lambda: False,
) -> bool:
    """Write the shard unless `is_there`. Returns whether this process is the one that leads.

    Every entry is exact integer arithmetic on the same factors, however the work is split.
    """
    energies = shard_energies(spec, index, count)
    if ranks == 1:
        if not is_there():
            write_shard(path, spec, energies, _pieces(spec, energies, 0, 1))
        return True
    world = mpi.world(ranks)
    if world.bcast(None if world.rank else is_there()):
        return world.rank == 0
    try:
        own = _pieces(spec, energies, world.rank, ranks)
        if world.rank:
            for piece in own:
                world.send(piece, dest=0)
            world.send(None, dest=0)
        else:
            write_shard(path, spec, energies, _gathered(world, own))
    except BaseException as error:
        # The other ranks would wait for this one for ever.
        with suppress(OSError):
            os.write(2, f"error: {cause_text(error)}\n".encode())
        world.Abort(1)
    return world.rank == 0


def deal(energies: range, nodes: int, ranks: int) -> list[list[tuple[int, range]]]:
    """Each rank's (t node, energies). Ranks work in rounds, and the last is cut to fill them."""
    slabs = _cut(energies, -(-len(energies) // SLAB_ENERGIES))
    work = [(node, slab) for slab in slabs for node in range(nodes)]
    if rest := len(work) % ranks:
        work[-rest:] = [(n, part) for n, slab in work[-rest:] for part in _cut(slab, ranks // rest)]
    return [work[rank::ranks] for rank in range(ranks)]


def _cut(whole: range, count: int) -> list[range]:
    edges = sorted({len(whole) * part // count for part in range(count + 1)})
    return [whole[start:stop] for start, stop in pairwise(edges)]


def _pieces(spec: TableSpec, energies: range, rank: int, ranks: int) -> Iterator[Piece]:
    grid, nodes = grids.energies(spec.problem), grids.t_nodes(spec.problem)
    transform = table_transform(spec.problem, spec.bits)
    for node, slab in deal(energies, len(nodes), ranks)[rank]:
        values = transform.rows(grid[slab.start : slab.stop], nodes[node])
        yield node, slab.start, packed(values, spec)


def _gathered(world: Any, own: Iterator[Piece]) -> Iterator[Piece]:
    """Rank 0's pieces, each followed by one from every rank that still has some."""
    senders = list(range(1, world.size))
    while (piece := next(own, None)) or senders:
        if piece:
            yield piece
        for sender in list(senders):
            if received := world.recv(source=sender):
                yield received
            else:
                senders.remove(sender)
