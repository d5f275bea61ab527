# Fractionally subtracted relations, at the paper's sizes (section 6). This takes hours.
studies:
  orders:
    truncation: &sizes {lmax: [24, 42], kmax: 26, smax: 72, ns: 600, nlin: 600}
    dispersion: {order: [1, 1/2, 1/4, 1/8, 1/16, 1/64], splits: [10, 16], kmax_above: [26, 46], grid: clustered}
    bounds: [max g0, min g0]
    compare: [high-orders]
  high-orders:
    truncation: *sizes
    dispersion: &high {order: [2, 3/2], splits: [9, 16], kmax_above: [26, 46], grid: clustered}
    bounds: [max g0, min g0]
  regions:
    truncation: {lmax: 42, kmax: 26, smax: 72, ns: 600, nlin: 600}
    dispersion: *high
    boundary: {axes: [g0, g2], angles: 12}
    compare: [twice-subtracted]
  twice-subtracted:
    truncation: {lmax: 42, kmax: 38, smax: 72, ns: 500, nlin: 1500}
    dispersion: {grid: clustered}
    boundary: {axes: [g0, g2], angles: 24}
