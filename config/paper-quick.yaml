# Every kind of figure and table of the paper, at sizes too small for physics, in minutes.
studies:
  boundary:
    truncation: &small {lmax: 8, kmax: 8, smax: 40, ns: 50, nlin: 40}
    bounds: [min g0]
    boundary: {axes: [g0, g2], angles: 8}
    analyse: [amplitude, partial_waves, phase_shifts, cross_section, regge]
    analysis: {points: [1.57]}
    compare: [rho]
  rho:
    method: rho
    truncation: {nmax: 6, lmax: 10, ns: 60}
    bounds: [min g0]
  convergence:
    truncation: {<<: *small, lmax: [6, 8], kmax: [6, 8]}
    bounds: [min g0]
  scalar-scan:
    truncation: *small
    particles: {b: {mass2: [1, 2, 3.9]}}
    bounds: [max g_b]
  spin2-scan:
    truncation: &poles {lmax: 6, kmax: 6, smax: 12, ns: 40, nlin: 40}
    dispersion: {subtraction: tied}
    particles: {b: {mass2: [2, 3], spin: 2}}
    bounds: [max g_b]
  glueballs:
    truncation: *poles
    dispersion: {subtraction: tied, t_window: 1}
    particles: {G: {mass: 1}, H: {mass: 1.437, spin: 2}, Gstar: {mass: 1.72}}
    boundary: {axes: [g_H, g_G], angles: 8}
  orders:
    truncation: {lmax: 6, kmax: 4, smax: 40, ns: 50, nlin: 30}
    dispersion: {order: [3/2, 1/64], splits: [10, 16]}
    bounds: [max g0, min g0]
