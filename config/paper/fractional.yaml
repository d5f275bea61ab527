# Fractionally subtracted relations, at the paper's sizes (section 6).
# With the paper's t_window the left tip converges far more slowly: see docs/results.md.
studies:
  orders:
    truncation: &sizes {lmax: [24, 42], kmax: 26, smax: 72, ns: 360, nlin: 300}
    dispersion: &low
      order: [1, 1/2, 1/4, 1/8, 1/16, 1/64]
      splits: [10, 16]
      kmax_above: [26, 46]
      grid: clustered
      t_window: 2
    bounds: &tips [max g0, min g0]
    compare: [high-orders]
  high-orders:
    truncation: *sizes
    dispersion: &high {<<: *low, order: [2, 3/2], splits: [9, 16]}
    bounds: *tips
  paper-window:
    truncation: {<<: *sizes, lmax: 24}
    dispersion: {<<: *low, t_window: 3.999}
    bounds: *tips
    compare: [paper-window-high-orders]
  paper-window-high-orders:
    truncation: *sizes
    dispersion: {<<: *high, t_window: 3.999}
    bounds: *tips
  regions:
    truncation: {<<: *sizes, lmax: 42}
    dispersion: *high
    boundary: {axes: [g0, g2], angles: 12}
    compare: [twice-subtracted]
  twice-subtracted:
    truncation: {lmax: 42, kmax: 38, smax: 72, ns: 500, nlin: 1500}
    dispersion: {grid: clustered}
    boundary: {axes: [g0, g2], angles: 24}
