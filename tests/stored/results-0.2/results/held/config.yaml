# dispboot 0.2.0
studies:
  held:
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
      grid: auto
      ansatz: plain
      splits: []
      t_window: 4/3
      point: ['2', '0']
    particles:
      b:
        mass2: [2]
        spin: 2
      a:
        mass2: [3]
        spin: 0
    fix: {g_a: 5}
    bounds: [max g_b]
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
