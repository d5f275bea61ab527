# The whole (g0, g2) boundary at kmax = 38, and the amplitudes along it (sections 3.1 and 3.2).
studies:
  boundary:
    truncation: {lmax: 54, kmax: 38, smax: 72, ns: 500, nlin: 300}
    boundary: {axes: [g0, g2], angles: 28}
    dual: {nt: 13}
    analyse: [amplitude, phase_shifts, regge]
    analysis:
      points: [2.99, 3.031, 3.055, 3.126]  # two on the upper branch, two on the lower
