"""The crossing-symmetric ansatz of the paper's appendix E, or "the rho method".

It uses no dispersion relation, and so is an independent check of `methods.dispersive`. Read
`ansatz` for the amplitude, `projection` for its partial waves, and `rows` for the constraints that
they give. `problem` holds the settings, and `method` is what the rest of dispboot calls. See also
"The rho method" in docs/analyses.md.
"""
