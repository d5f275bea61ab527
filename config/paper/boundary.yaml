# The whole (g0, g2) boundary at kmax = 38, and the amplitudes along it (sections 3.1 and 3.2).
studies:
  boundary:
    truncation: {lmax: 66, kmax: 38, smax: 72, ns: 500, nlin: 1500}
    boundary: {axes: [g0, g2], angles: 24}
