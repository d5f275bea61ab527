# The largest cubic coupling, its convergence and its phase shifts (section 4).
studies:
  cubic:
    truncation: &sizes
      - {lmax: 16, kmax: 20, smax: 32, ns: 140, nlin: 300}
      - {lmax: 24, kmax: 24, smax: [32, 48, 72], ns: 200, nlin: 300}
      - {lmax: 36, kmax: 24, smax: [32, 48, 72], ns: 200, nlin: 300}
    dispersion: {subtraction: [free, tied], grid: power}
    particles: &self {b: {mass: 1}}
    bounds: [max g_b]
  cubic-narrow:
    truncation: *sizes
    dispersion: {subtraction: tied, t_window: 1, grid: power}
    particles: *self
    bounds: [max g_b]
  cubic-waves:
    truncation: {lmax: 36, kmax: 32, smax: 32, ns: 400, nlin: 800}
    dispersion: {grid: power}
    particles: *self
    bounds: [max g_b]
    analyse: [phase_shifts]
  cubic-degree:  # what smax = 72 needs
    truncation: {lmax: 24, kmax: [24, 32, 44], smax: 72, ns: 200, nlin: 300}
    dispersion: {grid: power}
    particles: *self
    bounds: [max g_b]
