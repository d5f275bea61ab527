# dispboot 0.3.0
studies:
  branches:
    method: dispersion
    truncation:
    - lmax: [38]
      kmax: [42]
      smax: [72]
      ns: [156]
      nlin: [168]
    dispersion:
      collocate_to: auto
      subtraction: [tied]
      t_window: '3.6'
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      point: [4/3, 4/3]
    fix: {g0: -5}
    bounds: [max g2, min g2]
    inner: {nmax: 42}
    certify: false
    solver: embedded
    analyse: [phase_shifts, regge]
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
