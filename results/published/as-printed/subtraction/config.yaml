# dispboot 0.3.0
studies:
  subtraction:
    method: dispersion
    truncation:
    - lmax: [16, 24, 32, 42]
      kmax: [20]
      smax: [32]
      ns: [140]
      nlin: [300]
    dispersion:
      subtraction: [tied]
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      t_window: '3.999'
      point: [4/3, 4/3]
    bounds: [max g0]
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
