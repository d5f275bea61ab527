# Both tips of the (g0, g2) region at the paper's sizes, and their amplitudes (section 3.2).
studies:
  tips-66:
    truncation: {lmax: 66, kmax: 42, smax: 72, ns: 500, nlin: 1500}
    dispersion: {grid: power}
    bounds: [max g0, min g0]
    analyse: [amplitude, partial_waves]
  tips-82:
    truncation: {lmax: 82, kmax: 42, smax: 72, ns: 500, nlin: 1500}
    dispersion: {grid: power}
    bounds: [max g0, min g0]
    analyse: [amplitude, partial_waves, phase_shifts]
  rho:  # the comparison method; its figures show the two methods and both lmax together
    method: rho
    truncation: {nmax: 20, lmax: 48, ns: 300}
    bounds: [max g0, min g0]
    analyse: [amplitude, regge]
    compare: [tips-66, tips-82]
