"""Turn constraints in high precision into a conic program in double precision.

The code here knows no physics. A method supplies `rows.Rows`, and `build.assemble` returns the
`solvers.program.Program` that they stand for. See also "The program" in docs/method.md.

What goes in
------------
The unknowns x are the coefficients of an ansatz. A *form* is a linear function a . x of them, and
its *row* is the vector a. There are three kinds of constraint:

- A *disc* is full unitarity, |S_l| <= 1 or (2.19), for one wave at one energy:

      r**2 <= p (2 - curvature p).

  The forms p and r are the imaginary and the real part of the wave, scaled to be of order 1, and
  the curvature, the manual's lambda, is the scale of its imaginary part. With beta = sqrt(1 - 4/s),
  p = beta Im a_l / curvature and r = beta Re a_l / sqrt(curvature); see `physics.unitarity`.
- A *bounded form* lies between a lower and an upper bound. That is linear unitarity, (2.20), for
  one wave at one energy above smax.
- A *positive form*, such as a squared coupling, cannot be negative.

The *observables* are the forms that a task may maximise or hold fixed.

A row is *dense* if it involves all the unknowns, as the r from a dispersion relation does. If the
ansatz is for the imaginary parts, then a wave's p and bounded forms involve only the few unknowns
of that wave. Those rows make up the wave's *block*, which is far cheaper to hold.

What is done to it
------------------
Let A be the matrix of the rows of all discs and bounded forms. Its columns are nearly dependent,
with a condition number of up to 2**150, so rounding A to doubles would change the optimum. The
steps below change only the unknowns, the scales and the storage. They work in high precision
(`precision.fixed`), and leave a program that can be rounded safely.

1. The *form swap* (`rows.FormSwap`). At a fractional order of subtraction both p and r are dense,
   but r + p_share p, for a known number p_share, is still a block row. The program holds that
   combination and p, so that each disc still costs only one dense row.
2. *Lifts* (`blocks`). Each block B is factored as

       B = Q L,

   where the *basis* Q has orthonormal columns and the *lift* L has only a few rows. The later
   steps work on L in the place of the many rows of B.
3. *Whitening* (`whitening`) changes to unknowns y in which the problem is well conditioned:

       x = T y,   such that A T has orthonormal columns.

   A relative error of 1e-16 in A T is harmless. The positive forms and the observables take no
   part in the choice of T, and are only multiplied by it.
4. *Sketching* (`sketch`) makes T cheaper to find. T is computed from S A, where S has random signs
   and far fewer rows than A, and is then applied to A once. That leaves A T only roughly
   orthonormal, so a last factor of T is found in doubles, which is called *polishing*.
5. *Magnification* (`build`). The feasible set can be *thin*: some forms stay tiny everywhere in
   it, below what a solver in doubles resolves. For such a disc,

       p -> 4**m p,   r -> 2**m r,   curvature -> curvature / 4**m

   leaves the constraint as it is and makes the forms large. A bounded form and its bounds are
   multiplied by 4**m likewise. That changes A, so the steps from 2 on are repeated.

The result is a `build.Assembly`: the program in y, with T and the exponents m, which take a
solution back to x. `store` writes and reads it, `extend` adds energies to it, and `exact` gives
the same program in high precision for SDPB.
"""
