"""The solvers of conic programs. They know no physics.

`program` states what is solved. `embedded` solves it in double precision, and `sdpb` hands it to
SDPB. `disc_sum` solves the search for an outer bound, and `exchange` that for an inner one. To
follow the embedded solver, read `program`, `cones`, `constraints`, `newton`, `normal_equations` and
`embedded`, in that order.
"""
