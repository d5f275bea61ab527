# A first study: the largest and the smallest g0, each with its error, between two bounds.
#
#   dispboot plan starter.yaml                what it will take
#   dispboot run starter.yaml --out results   run it, in about a minute
#
# The scattered particle has mass 1. Numbers are exact: 4/3 is a fraction, 3.999 a decimal.
studies:
  almond:                     # any name; the results go to results/almond/
    bounds: [max g0, min g0]  # or a linear combination: max g0 + 8 g2
    accuracy: 5%              # dispboot raises its sizes until the error is this small; by default 1%

    # Remove the # before any of these to use it.
    # budget: 20 min                          # stop after this much processor time
    # boundary: {axes: [g0, g2], angles: 24}  # the allowed region of two observables
    # fix: {g3: 0}                            # hold an observable at a value
    # particles: {b: {mass: 1, spin: 0}}      # a bound state; its coupling is the observable g_b
    # certify: true                           # prove each outer bound
    # analyse: [phase_shifts, regge]          # tables and figures of the extremal amplitudes
