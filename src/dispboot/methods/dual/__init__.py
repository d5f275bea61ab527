"""Outer bounds: numbers that no amplitude can pass, from sum rules and unitarity.

The method is not in the paper. Read docs/dual.md first, whose sections are named below.

The idea
--------
On each of a few *lines* in the Mandelstam plane, M is a function of one variable x with one cut.
Cauchy's theorem for M times a *kernel* f(x) gives a *sum rule*: an integral over the cut that
equals an observable, or zero for a *null rule*. A *functional* is the sum rule of the goal plus a
combination of null rules, so that it has one kernel f_j on each line j. In partial waves it says

    goal = int ds sum_l (2l + 1) / (2 pi S) (v h + u r),    v + i u = sum_j x'_j(s) f_j P_l(z_j),

apart from the poles of bound states. Here S = sqrt(1 - 4/s), the spin l is even, z_j is the cosine
of the scattering angle on line j, and r + i h = S a_l is the partial wave. So v and u are the
weights that the functional gives to a wave's imaginary and real parts. (In this package u is not
the Mandelstam variable.) Unitarity keeps r + i h in the unit disc round i, and therefore

    v h + u r <= T(v, u) = v + sqrt(v**2 + u**2).

T is the wave's *term*. The integral of the terms bounds the goal, whatever the null rules. The
*search* chooses those that make it small, on a finite *sample* of energies and spins. The
*evaluation* then integrates that functional over all energies and spins, and gives the bound.

Two difficulties explain most of the code:

- The contributions of neighbouring lines to v and u cancel by many digits. So the lines are
  combined in high precision, into numbers that doubles can hold (`waves`).
- On a line with t > 0, P_l grows exponentially with l, and so does |v|. T is tiny where such a v is
  negative and huge where it is positive. So v must be negative at *all* high spins and energies,
  and not only at the sampled ones (`repair`, `integral`, `tail`).

Reading order
-------------
1. The sum rules ("The sum rules" and "The bound").

       problem      the sizes nt and nmax
       lines        which lines are used
       rules        the kinds of kernel, and the null rules
       observables  the sum rule of each observable
       conditions   what becomes of a cutoff, of bands, and of conditions at one energy
       kernels      the kernels' values on the cut and at the poles of bound states
       functional   what a search finds, and its file

2. A functional's v and u in doubles, at any energy and spin.

       energies     the *position*, a variable that covers all energies in a finite interval
       waves        the *line terms* c_j and the *Newton weights* d_k, which give v and u
       chebyshev    interpolation and quadrature
       panels       the *panels*, intervals on which the d_k are polynomials, and the *profile*

3. The bound that a functional gives ("Evaluation").

       tail         a bound on all high spins together
       integral     the adaptive integral over *cells*, which are parts of panels
       evaluation   the bound, with its error
       certificate  the same functional as the verifier reads it (docs/certificates.md)

4. Finding a functional ("Search").

       rows         the Newton weights of all sum rules, in high precision
       columns      the *columns*, well-conditioned combinations of those rules
       sample       the sampled energies and spins, each pair of which is a *disc*
       program      the sum over the sample, for `solvers.disc_sum` to minimise
       repair       the *margins* that keep v negative between the samples, and finer samples
       search       the rounds of minimising, integrating and repairing
       exact        the last round as a program for SDPB, with its *planes* and *lifts*

The rest of dispboot comes in through `method`. `limits` has the sizes that are allowed, and the
precision and the accuracy that go with them.
"""
