# dispboot 0.2.0
studies:
  rho:
    method: rho
    truncation:
    - lmax: [4]
      ns: [16]
      nmax: [3]
    bounds: [max g0]
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
