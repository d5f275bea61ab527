# dispboot 0.1.0
studies:
  spinning:
    method: dispersion
    truncation:
    - lmax: [4]
      kmax: [2]
      smax: [12]
      ns: [16]
      nlin: [12]
    dispersion:
      subtraction: [free]
      smin: '4.0001'
      power: 3
      grid: power
      ansatz: plain
      splits: []
      t_window: 4/3
      point: ['2', '0']
    particles:
      b:
        mass2: [2]
        spin: 2
    bounds: [max g_b]
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
