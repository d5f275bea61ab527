# The (g0, g2) region at orders 2 and 3/2, over the twice-subtracted one (section 6).
studies:
  regions:
    truncation: {lmax: 42, kmax: 26, smax: 72, ns: 360, nlin: 300}
    dispersion: {order: [2, 3/2], splits: [9, 16], kmax_above: [26, 46], t_window: 2}
    boundary: {axes: [g0, g2], angles: 12}
    dual: true
    compare: [twice-subtracted]
  twice-subtracted:
    truncation: {lmax: 42, kmax: 38, smax: 72, ns: 400, nlin: 300}
    boundary: {axes: [g0, g2], angles: 12}
    dual: true
