# How min g0 and its amplitude converge with the truncation (appendix D).
studies:
  convergence:
    truncation:
      lmax: [24, 32, 42]
      kmax: [20, 26, 32, 38]
      smax: [32, 48, 72]
      ns: 500
      nlin: 1500
    dispersion: &paper {grid: power}
    bounds: [min g0]
  cross-section:
    truncation: {lmax: [24, 32, 42], kmax: 38, smax: 48, ns: 500, nlin: 1500}
    dispersion: *paper
    bounds: [min g0]
    analyse: [cross_section]
  growth:
    truncation: {lmax: 42, kmax: [26, 38], smax: [48, 72], ns: 500, nlin: 1500}
    dispersion: *paper
    bounds: [min g0]
    analyse: [amplitude, regge]
