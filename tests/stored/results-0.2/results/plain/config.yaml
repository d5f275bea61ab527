# dispboot 0.2.0
studies:
  plain:
    method: dispersion
    truncation:
    - lmax: [4]
      kmax: [3]
      smax: [12]
      ns: [14]
      nlin: [10]
    dispersion:
      subtraction: [free]
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      t_window: '3.999'
      point: [4/3, 4/3]
    bounds: [max g0, min g0 + 8 g2]
    boundary:
      axes: [g0, g2]
      angles: 4
    dual: {nt: 3, nmax: 6}
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
