# dispboot 0.3.0
studies:
  low-smax:
    method: dispersion
    truncation:
    - lmax: [24]
      kmax: [32]
      smax: [12]
      ns: [250]
      nlin: [300]
    dispersion:
      subtraction: [tied]
      t_window: '1'
      point: ['2', '0']
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
    particles:
      G:
        mass: [1]
        spin: 0
      H:
        mass: ['1.437']
        spin: 2
      Gstar:
        mass: ['1.72']
        spin: 0
    bounds: [max g_H]
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
