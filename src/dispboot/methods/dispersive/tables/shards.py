"""Compute one shard of a table, in one process or in several MPI ranks.

Each rank computes some of the shard's pieces (see `store`) and sends them to rank 0, which alone
writes the file.
"""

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
    """Write shard `index` of `count`, counted from 0, unless `is_there` finds it already written.

    Return whether this process is rank 0, or the only one. Every entry comes from exact integer
    arithmetic on the same factors, so it does not depend on how the work is split.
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
    """Return the pieces of each rank, as pairs of a t node and a range of energies.

    The pieces are dealt out in rounds, one to each rank. Those of an incomplete last round are cut
    smaller, so that fewer ranks are idle.
    """
    slabs = _cut(energies, -(-len(energies) // SLAB_ENERGIES))
    work = [(node, slab) for slab in slabs for node in range(nodes)]
    if rest := len(work) % ranks:
        work[-rest:] = [(n, part) for n, slab in work[-rest:] for part in _cut(slab, ranks // rest)]
    return [work[rank::ranks] for rank in range(ranks)]


def _cut(whole: range, count: int) -> list[range]:
    """Return the range cut into `count` nearly equal parts, or into fewer if it is too short."""
    edges = sorted({len(whole) * part // count for part in range(count + 1)})
    return [whole[start:stop] for start, stop in pairwise(edges)]


def _pieces(spec: TableSpec, energies: range, rank: int, ranks: int) -> Iterator[Piece]:
    """Compute and yield the pieces that are dealt to one rank."""
    grid, nodes = grids.energies(spec.problem), grids.t_nodes(spec.problem)
    transform = table_transform(spec.problem, spec.bits)
    for node, slab in deal(energies, len(nodes), ranks)[rank]:
        values = transform.rows(grid[slab.start : slab.stop], nodes[node])
        yield node, slab.start, packed(values, spec)


def _gathered(world: Any, own: Iterator[Piece]) -> Iterator[Piece]:
    """Yield rank 0's own pieces, each followed by one from every rank that still has some.

    A rank sends None when it has no more.
    """
    senders = list(range(1, world.size))
    while (piece := next(own, None)) or senders:
        if piece:
            yield piece
        for sender in list(senders):
            if received := world.recv(source=sender):
                yield received
            else:
                senders.remove(sender)
