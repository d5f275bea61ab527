# dispboot 0.3.0
studies:
  almond:
    method: dispersion
    truncation:
    - lmax: [24]
      kmax: [28]
      smax: [72]
      ns: [120]
      nlin: [80]
    dispersion:
      collocate_to: auto
      subtraction: [tied]
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      t_window: '2'
      point: [4/3, 4/3]
    bounds: [max g0, min g0, max g2]
    boundary:
      axes: [g0, g2]
      angles: 48
    dual: {nt: 10, nmax: 18}
    inner: {nmax: 20}
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
