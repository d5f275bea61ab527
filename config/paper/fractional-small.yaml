# Fractionally subtracted relations below the paper's sizes: what each size and each grid does.
studies:
  orders:
    truncation: &small {lmax: 12, kmax: 12, smax: 72, ns: 200, nlin: 150}
    dispersion: {order: [1, 1/4, 1/16, 1/64], splits: [10, 16], kmax_above: [12, 20], grid: clustered}
    bounds: &tips [max g0, min g0]
    compare: [high-orders]
  high-orders:
    truncation: *small
    dispersion: &high {order: [2, 3/2], splits: [9, 16], kmax_above: [12, 20], grid: clustered}
    bounds: *tips
  sizes:
    truncation: [{<<: *small, smax: [40, 72]}, {<<: *small, lmax: 24}]
    dispersion: *high
    bounds: *tips
  power-grid:
    truncation: *small
    dispersion: {<<: *high, grid: power, power: 2}
    bounds: *tips
  regions:
    truncation: *small
    dispersion: *high
    boundary: {axes: [g0, g2], angles: 16}
    compare: [twice-subtracted]
  twice-subtracted:
    truncation: {lmax: 24, kmax: 20, smax: 48, ns: 160, nlin: 300}
    dispersion: {grid: clustered}
    boundary: {axes: [g0, g2], angles: 24}
