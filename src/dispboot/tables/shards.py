"""Compute one shard, alone or with the t nodes dealt out to MPI ranks."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from dispboot.errors import DispbootError
from dispboot.model import grids
from dispboot.precision.fixed import Fixed
from dispboot.tables.compute import SLAB_ENERGIES, table_transform
from dispboot.tables.spec import TableSpec, shard_energies
from dispboot.tables.store import write_shard

Piece = tuple[int, int, Fixed]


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
    world = _world(ranks)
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
        os.write(2, f"error: {error}\n".encode())
        world.Abort(1)
    return world.rank == 0


def _world(ranks: int) -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise DispbootError(
            f"{ranks} ranks need an MPI library: install the mpich extra or load the site's MPI"
        ) from error
    if MPI.COMM_WORLD.size != ranks:
        raise DispbootError(
            f"the launcher started an MPI world of size {MPI.COMM_WORLD.size}, not {ranks}: "
            "it does not match the MPI library that mpi4py loaded"
        )
    return MPI.COMM_WORLD


def _pieces(spec: TableSpec, energies: range, rank: int, ranks: int) -> Iterator[Piece]:
    """This rank's share of the (slab of energies, t node) products, which cost the same."""
    grid, nodes = grids.energies(spec.problem), grids.t_nodes(spec.problem)
    transform = table_transform(spec.problem, spec.bits)
    slabs = max(-(-len(energies) // SLAB_ENERGIES), -(-ranks // len(nodes)))
    slabs = min(slabs, len(energies))
    edges = [energies.start + len(energies) * slab // slabs for slab in range(slabs + 1)]
    work = [(slab, node) for slab in range(slabs) for node in range(len(nodes))]
    for slab, node in work[rank::ranks]:
        first, stop = edges[slab : slab + 2]
        yield node, first, transform.rows(grid[first:stop], nodes[node])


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
