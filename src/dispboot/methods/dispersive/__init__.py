"""The paper's method: an ansatz for Im M, with Re M from a dispersion relation at fixed t.

Read docs/method.md first. Equation numbers are those of the paper, arXiv:2506.22546, and an
"energy" is a value of s. `dispboot.assembly` defines the forms, rows, discs and blocks that the
method must supply, and `precision.fixed` the limbs in which its precision is counted.

From the ansatz to the constraints
----------------------------------
Every step is linear in the unknowns. So each quantity is held as a *row*, its coefficients of the
unknowns. Many functions also take `unknowns` [unknown, solution], and then give the values for
those solutions in the place of the rows. A last axis that may be either is called `column`.

1. `problem` holds the settings.
2. `ansatz` expands each Im a_l(s) in basis functions, whose coefficients are the unknowns.
3. `grids` chooses the energies at which unitarity is imposed, and the *t nodes*, the lmax/2 + 1
   values of t at which the dispersion relation is used.
4. `tables` computes and stores the dispersive integral H(s, t) of each basis function there.
5. `relation` adds the subtraction function and the spinning poles, which gives Re M(s, t).
6. `waves` solves Re M at the t nodes for the Re a_l, which is the *collocation*, (2.18). It then
   scales both parts of each wave to the forms of `physics.unitarity`.
7. `rows` runs those steps for a few energies at a time, and hands the rows to `assembly`.

Beyond the paper
----------------
- `reach` says up to what energy the collocation can be trusted. Above that, `projection` and
  `angles` can give the Re a_l from other dispersion relations.
- `off_axis` continues a wave to a complex energy, for a resonance.
- `forward` keeps the total cross section positive above smax, at a fractional order.

Before and after a solve
------------------------
- `checks` refuses settings that cannot work, and `budget` finds how many bits the rows need.
- `residuals` measures how well a solution keeps crossing symmetry.
- `amplitude` and `cut_integral` evaluate a solution's M(s, t) at any complex s, in doubles.

`method` offers all of this to the rest of dispboot.
"""
