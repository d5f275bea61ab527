# dispboot 0.3.0
studies:
  rho:
    method: rho
    truncation:
    - lmax: [48]
      ns: [500]
      nmax: [20]
    bounds: [min g0]
    certify: false
    solver: embedded
    analyse: [regge]
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
