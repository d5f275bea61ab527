# dispboot 0.2.0
studies:
  fractional:
    method: dispersion
    truncation:
    - lmax: [2]
      kmax: [2]
      smax: [32]
      ns: [24]
      nlin: [10]
    dispersion:
      subtraction: [free]
      smin: '4.0001'
      grid: auto
      ansatz: plain
      order: ['1.5']
      splits: [10, 16]
      t_window: '3.999'
    bounds: [min g0]
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
