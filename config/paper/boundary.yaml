# The whole (g0, g2) boundary at kmax = 38, and the amplitudes along it (sections 3.1 and 3.2).
studies:
  boundary:
    truncation: {lmax: 54, kmax: 38, smax: 72, ns: 500, nlin: 1500}
    dispersion: {grid: power}
    boundary: {axes: [g0, g2], angles: 28}
    analyse: [amplitude, partial_waves, phase_shifts, regge]
    analysis:
      points: [2.99, 3.016, 3.031, 3.038, 3.055, 3.08, 3.126]  # upper branch, left tip, lower branch
