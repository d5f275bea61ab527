# The default run: the allowed (g0, g2) region of a massive scalar without bound states.
studies:
  almond:
    truncation: {lmax: 16, kmax: 20, smax: 32, ns: 140, nlin: 300}
    bounds: [max g0, min g0, max g2]
    boundary: {axes: [g0, g2], angles: 48}
