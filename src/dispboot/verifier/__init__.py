"""The proof of an outer bound from its certificate alone, in ball arithmetic.

docs/certificates.md states the assumptions, and proves the numbered lemmas that the modules cite.
The argument has three steps.

- On each of several lines in the plane of the crossing-symmetric variables x and y, Cauchy's
  theorem for a kernel f(x) times the amplitude gives a sum rule. The certificate lists the lines
  and kernels, whose rules together express the goal as an integral over the partial waves.
- Unitarity bounds the integrand of each wave by a known function, its gain, which is not negative.
- The gain is integrated over all energies and summed over all even spins, with every error
  enclosed. The bound is proved if the total does not exceed what the certificate claims.

`proof` drives these steps, and the other modules are best read in this order:

    terms, certificate        the observables that a file may name, and what it holds
    statement                 the theorem that it claims
    balls, kernels            ball arithmetic; the kernels and angles on the lines (lemmas 2, 3)
    sum_rule                  the sum rule, and the signs of the bound states' terms (lemma 1)
    models                    polynomials that enclose a function, and the gain (lemmas 2, 4, 5)
    cells, far                bounds on regions of energy and spin (lemmas 6, 7, 8)
    cover                     a choice of regions that leaves out no energy and no spin
    workers                   processes that bound those regions side by side

The package imports the standard library and python-flint, and nothing else of dispboot, so that
nothing of the search has to be trusted. The formulas that it shares with the search
(`methods.dual`) therefore stand here a second time.

Tolerances, numbers of points and other tuned constants decide whether a proof is found, and how
soon. None of them can make a false bound pass.
"""
