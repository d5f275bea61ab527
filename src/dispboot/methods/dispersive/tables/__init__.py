"""The dispersive integral H(s, t) of every basis function, in high precision.

`physics.dispersion` defines H, and `dispersive.ansatz` the basis functions. A *table* holds their H
at all the collocated energies and t nodes of a problem. It is stored, so that other problems and
later runs can use it. See also "The integrals" in docs/method.md. `precision.fixed` defines the
limbs in which precision is counted here, and the argument `low`.

The mathematics, in the order in which to read it:

- `nodes` has the quadrature rules along the cut, and `sampling` the discontinuity at their nodes.
- `transform` sums the kernel against those samples, and takes the principal values.
- `separated` gives the same sums faster, when there are many energies.
- `calibration` finds how many nodes are needed.
- `compute` puts those steps together.

The storage:

- `spec` says what determines a table, and `choice` which table serves which problem.
- A *shard* is the part of a table for a range of its energies, and is one job and one file.
  `shards` computes it, `store` writes and reads it, and `__main__` is the job's command.
"""
