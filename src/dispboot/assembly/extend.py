"""Add energies to an assembled program, in the unknowns that it was whitened to."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from dispboot.assembly.build import Assembly, bounds_of
from dispboot.assembly.rows import Rows
from dispboot.assembly.waves import scattered
from dispboot.precision.fixed import Fixed, concatenate


def extended(
    assembly: Assembly, rows: Rows, energies: Sequence[Fraction], linear: Sequence[Fraction]
) -> Assembly:
    program = assembly.program
    waves, known = program.curvature.shape

    def whitened(values: Fixed) -> np.ndarray:
        return assembly.whitening.floats(values.reshape(-1, rows.size)).reshape(values.shape)

    curvature, r_rows, p_rows = [program.curvature], [program.r_rows], [program.p_rows]
    for discs in rows.discs(energies) if energies else ():
        curvature.append(discs.curvature.astype(float).T)
        r_rows.append(whitened(discs.r.transpose(1, 0, 2)))
        if discs.p is not None:
            p_rows.append(whitened(discs.p.transpose(1, 0, 2)))

    blocks = rows.blocks(energies, linear, assembly.bits)
    basis, count = program.basis, blocks.rows[0].shape[0]
    if count:
        spread = map(scattered, blocks.rows, blocks.columns, [rows.size] * waves)
        new = whitened(concatenate(list(spread))).reshape(waves, count, rows.size)
        # The new rows lie in the span of each wave's lift, so they need only their coordinates.
        added = np.array(
            [
                np.linalg.lstsq(a.T, b.T, rcond=1e-15)[0].T
                for a, b in zip(program.lift, new, strict=True)
            ]
        )
        old, fresh = (known, len(energies)) if program.p_rows is None else (0, 0)
        parts = [basis[:, :old], added[:, :fresh], basis[:, old:], added[:, fresh:]]
        basis = np.concatenate(parts, axis=1)
    lower, upper = bounds_of(blocks)
    program = replace(
        program,
        curvature=np.concatenate(curvature, axis=1),
        r_rows=np.concatenate(r_rows, axis=1),
        p_rows=None if program.p_rows is None else np.concatenate(p_rows, axis=1),
        basis=basis,
        lower=np.concatenate([program.lower, lower], axis=1),
        upper=np.concatenate([program.upper, upper], axis=1),
    )
    return replace(assembly, program=program, added_energies=(*assembly.added_energies, *energies))
