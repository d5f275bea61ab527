"""From a question to stored solutions and functionals: single solves, sweeps and refinement.

A job is asked for one goal, or for a share of a boundary (`shares`). For an estimate, `solves`
answers it and stores each solve as a `record`. The points of an estimate's boundary are placed by
`sweep` and `arcs`. For an outer bound, `searches` answers it, and `directions` places the edges of
the polygon.

`physics.observables` defines a quantity's `unit`, and its value "as solved" and "as shown".
"""
