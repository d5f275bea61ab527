# A first study: bounds on g0 and a rough (g0, g2) region, in under a minute.
#
#   dispboot plan starter.yaml                what it will take
#   dispboot run starter.yaml --out results   run it
#
# The scattered particle has mass 1. Numbers are exact: 4/3 is a fraction, 3.999 a decimal.
studies:
  almond:               # any name; the results go to results/almond/
    truncation:         # a list, such as lmax: [12, 16], makes a convergence grid
      lmax: 12          # highest spin; even
      kmax: 12          # highest degree of the polynomials in each wave
      smax: 24          # highest energy with full unitarity
      ns: 80            # number of energies up to smax
      nlin: 100         # number of energies above it, where unitarity is linear
    bounds: [max g0, min g0]
    boundary: {axes: [g0, g2], angles: 8}   # 48 angles draw a smooth curve

    # Remove the # before any of these to use it.
    # fix: {g3: 0}                          # hold an observable at a value
    # dispersion: {subtraction: tied}       # the relation as printed in the paper
    # particles: {b: {mass: 1, spin: 0}}    # a bound state; its coupling is the observable g_b
    # analyse: [phase_shifts, regge]        # tables and figures of the extremal amplitudes
