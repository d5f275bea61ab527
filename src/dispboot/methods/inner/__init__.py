"""Inner bounds: the values of amplitudes that are crossing symmetric and unitary everywhere.

Like `methods.rho`, this method has an ansatz with exact crossing and no dispersion relation. But it
imposes unitarity at all energies and spins, and checks it afterwards. docs/inner.md is its manual.

Read `basis`, `ansatz` and `unknowns` for the amplitude, `cut` and `waves` for its partial waves,
`chart` for the energies and spins as a square, and `survey` for where in it an amplitude breaks
unitarity. `confined` does the same for a cutoff and for measured phase shifts, and `peaks` fits the
basis to those. `search` finds an amplitude, `check` judges it, and other packages call `method`.
"""
