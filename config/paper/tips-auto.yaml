# Both tips of the (g0, g2) region on the default grid, up to the paper's size (section 3.2).
studies:
  tips:
    truncation:
      - {lmax: 42, kmax: 34, smax: 60, ns: 400, nlin: 300}
      - {lmax: 66, kmax: 42, smax: 72, ns: 600, nlin: 300}
    bounds: [max g0, min g0]
