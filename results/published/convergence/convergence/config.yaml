# dispboot 0.3.0
studies:
  convergence:
    method: dispersion
    truncation:
    - lmax: [24, 32, 42]
      kmax: [26, 32, 38]
      smax: [48, 72]
      ns: [140]
      nlin: [160]
    dispersion:
      collocate_to: auto
      subtraction: [tied]
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      t_window: '2'
      point: [4/3, 4/3]
    bounds: [min g0]
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
