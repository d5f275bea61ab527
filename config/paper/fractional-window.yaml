# The scan of fractional.yaml with the paper's t_window, where the left tip converges far more slowly.
studies:
  orders:
    truncation: &sizes {lmax: 24, kmax: 26, smax: 72, ns: 360, nlin: 300}
    dispersion: &low
      order: [1, 1/2, 1/4, 1/16]
      splits: [10, 16]
      kmax_above: [26, 46]
      t_window: 3.999
    bounds: &tips [max g0, min g0]
    dual: &outer {nt: 16}
    compare: [high-orders]
  high-orders:
    truncation: *sizes
    dispersion: {<<: *low, order: [2, 3/2], splits: [9, 16]}
    bounds: *tips
    dual: *outer
