# A first study: bounds on g0 and a rough (g0, g2) region, in under a minute.
#
#   dispboot plan starter.yaml                what it will take
#   dispboot run starter.yaml --out results   run it
#
# The scattered particle has mass 1. Numbers are exact: 4/3 is a fraction, 3.999 a decimal.
studies:
  almond:               # any name; the results go to results/almond/
    truncation:         # a list, such as lmax: [16, 24], makes a convergence grid
      lmax: 16          # highest spin; even
      kmax: 20          # highest degree of the polynomials in each wave
      smax: 48          # highest energy with full unitarity
      ns: 64            # number of collocated energies; the projected ones follow from it
      nlin: 48          # number of energies above smax, where unitarity is linear
    dispersion:
      collocate_to: auto  # the paper's collocation as far as it reaches, and a projection above
    bounds: [max g0, min g0]                # or a linear combination: max g0 + 8 g2
    boundary: {axes: [g0, g2], angles: 8}   # 48 angles draw a smooth curve

    # Remove the # before any of these to use it.
    # dual: true                            # an outer bound beside each estimate
    # fix: {g3: 0}                          # hold an observable at a value
    # particles: {b: {mass: 1, spin: 0}}    # a bound state; its coupling is the observable g_b
    # analyse: [phase_shifts, regge]        # tables and figures of the extremal amplitudes
