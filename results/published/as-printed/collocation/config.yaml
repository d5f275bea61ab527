# dispboot 0.3.0
studies:
  collocation:
    method: dispersion
    truncation:
    - lmax: [24]
      kmax: [32]
      smax: [24, 48, 72]
      ns: [260]
      nlin: [250]
    dispersion:
      subtraction: [tied]
      t_window: '2'
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      point: [4/3, 4/3]
    particles:
      b:
        mass: [1]
        spin: 0
    bounds: [max g_b]
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
