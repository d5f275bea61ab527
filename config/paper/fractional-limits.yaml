# What a fractional truncation leaves unconstrained: the tail above smax, and the collocation's poles.
studies:
  tail:
    truncation:
      - &sizes {lmax: 24, kmax: 26, smax: [144, 288], ns: 360, nlin: 300}
      - {<<: *sizes, lmax: 42, smax: 144}
    dispersion: &relation {order: 3/2, splits: [9, 16], kmax_above: [26, 46], grid: clustered, t_window: 2}
    bounds: &tips [max g0, min g0]
  tail-low-orders:
    truncation: *sizes
    dispersion: &low {<<: *relation, order: [1, 1/2], splits: [10, 16]}
    bounds: [max g0]
  linear-energies:
    truncation: {<<: *sizes, smax: 72, nlin: 1500}
    dispersion: {<<: *low, order: 1}
    bounds: *tips
  clustered-grid:
    truncation: &small {lmax: 12, kmax: 12, smax: 72, ns: 200, nlin: 150}
    dispersion: &second {order: 2, splits: [9, 16], kmax_above: [12, 20], grid: clustered}
    bounds: *tips
  power-grid:
    truncation: *small
    dispersion: {<<: *second, grid: power, power: 2}
    bounds: *tips
