"""Whiten a problem's rows into a program in double precision."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from dispboot.assembly.rows import Blocks, Rows
from dispboot.assembly.waves import scattered
from dispboot.assembly.whitening import Whitening, column_space, whiten
from dispboot.errors import PrecisionError
from dispboot.model.budget import ROW_BITS
from dispboot.model.problem import Problem
from dispboot.precision.fixed import Fixed, concatenate, low_for, matmul
from dispboot.solvers.program import Program

# Bounds beyond this never bind, and would overflow.
_FAR_BOUND = 1e150


@dataclass(frozen=True)
class Assembly:
    """A program, with what it takes to turn its solutions back into amplitudes."""

    problem: Problem
    bits: int
    program: Program
    whitening: Whitening
    added_energies: tuple[Fraction, ...] = ()


def assemble(rows: Rows) -> Assembly:
    problem, grid = rows.problem, rows.grid()
    curvature, r_parts, p_parts = [], [], []
    for discs in rows.discs(grid):
        curvature.append(discs.curvature.astype(float))
        r_parts.append(discs.r.reshape(-1, rows.size))
        if discs.p is not None:
            p_parts.append(discs.p.reshape(-1, rows.size))
    blocks, basis, lift_parts = _compressed_blocks(rows)

    slabs, dense_p = len(r_parts), bool(p_parts)
    parts = [*r_parts, *p_parts, *lift_parts]
    del r_parts, p_parts, lift_parts
    whitening, error = whiten(parts, rows.noise)
    if error > -ROW_BITS:
        raise PrecisionError(
            f"{rows.bits} bits are too few for this truncation: set precision.bits to at least "
            f"{rows.bits + math.ceil(error) + ROW_BITS + 8}"
            + (", or add energies if that does not help" if error > -8 else "")
        )

    waves = len(problem.spins)
    r_rows = _by_wave(parts, slabs, (waves, len(grid), rows.size), whitening.shift)
    p_rows = _by_wave(parts, slabs, r_rows.shape, whitening.shift) if dense_p else None
    lift = np.concatenate(
        [np.empty((0, rows.size))] + [p.to_floats(whitening.shift) for p in parts]
    )
    observables = whitening.floats(rows.observables())
    lower, upper = bounds_of(blocks)
    program = Program(
        curvature=np.concatenate(curvature).T.copy(),
        r_rows=r_rows,
        p_rows=p_rows,
        basis=basis,
        lift=lift.reshape(waves, basis.shape[2], rows.size),
        lower=lower,
        upper=upper,
        positive=observables[len(observables) - len(problem.particles) :],
        observables=dict(zip(problem.observables, observables, strict=True)),
    )
    return Assembly(problem, rows.bits, program, whitening)


def bounds_of(blocks: Blocks) -> tuple[np.ndarray, np.ndarray]:
    """The lower and upper bounds in doubles: [wave, bounded form]."""
    bounds = np.array([blocks.lower.T, blocks.upper.T], dtype=float)
    lower, upper = np.clip(bounds, -_FAR_BOUND, _FAR_BOUND)
    return lower, upper


def _compressed_blocks(rows: Rows) -> tuple[Blocks, np.ndarray, list[Fixed]]:
    """Each wave's block as basis @ lift: an orthonormal basis in doubles and an exact lift."""
    bits = rows.bits
    while True:
        blocks = rows.blocks(rows.grid(), rows.linear_grid(), bits)
        bases = _column_spaces(blocks.rows, 4 - bits)
        if bases is not None:
            break
        bits *= 2
    width = max(basis.shape[1] for basis in bases)
    padded = np.array([np.pad(basis, ((0, 0), (0, width - basis.shape[1]))) for basis in bases])
    if not width:
        return blocks, padded, []
    lifts = [
        scattered(matmul(Fixed.from_floats(basis.T, -3), block, low_for(bits)), columns, rows.size)
        for basis, block, columns in zip(padded, blocks.rows, blocks.columns, strict=True)
    ]
    step = max(1, 900 // width)
    return blocks, padded, [concatenate(lifts[i : i + step]) for i in range(0, len(lifts), step)]


def _column_spaces(blocks: list[Fixed], noise: float) -> list[np.ndarray] | None:
    """None if a block needs more bits. In the plain ansatz every wave has the same block."""
    bases: list[np.ndarray] = []
    for index, block in enumerate(blocks):
        repeated = index and np.array_equal(block.limbs, blocks[index - 1].limbs)
        basis = bases[-1] if repeated else column_space(block, noise)
        if basis is None:
            return None
        bases.append(basis)
    return bases


def _by_wave(parts: list[Fixed], count: int, shape: tuple[int, ...], shift: int) -> np.ndarray:
    """Move the first `count` slabs, whose rows run over energy and then wave, into doubles."""
    rows, start = np.empty(shape), 0
    for _ in range(count):
        slab = parts.pop(0).to_floats(shift).reshape(-1, shape[0], shape[2])
        rows[:, start : start + len(slab)] = slab.transpose(1, 0, 2)
        start += len(slab)
    return rows
