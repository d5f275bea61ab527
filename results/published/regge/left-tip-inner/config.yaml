# dispboot 0.3.0
studies:
  left-tip-inner:
    method: inner
    truncation:
    - nmax: [32, 42, 54]
    bounds: [min g0]
    certify: false
    solver: embedded
    analyse: [regge]
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
