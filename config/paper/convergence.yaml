# How min g0 and its amplitude converge with the truncation (appendix D).
studies:
  convergence:
    truncation:
      lmax: [24, 32, 42]
      kmax: [20, 26, 32, 38]
      smax: [32, 48, 72]
      ns: 500
      nlin: 1500
    bounds: [min g0]
