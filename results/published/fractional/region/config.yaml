# dispboot 0.3.0
# `steps` has the sizes that the ladder took. Leave it out to let it climb again.
studies:
  region:
    method: dispersion
    accuracy: 3%
    budget: 15 min
    dispersion:
      subtraction: [free]
      t_window: '2'
      smin: '4.0001'
      grid: auto
      ansatz: plain
      order: ['1.5']
      splits: [10, 16]
    boundary:
      axes: [g0, g2]
      angles: 8
    dual: true
    inner: true
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
    steps:
      estimate of the boundary:
      - {lmax: 24, kmax: 18, smax: 72, ns: 220, nlin: 180}
      - {lmax: 30, kmax: 21, smax: 72, ns: 260, nlin: 220}
      - {lmax: 36, kmax: 24, smax: 72, ns: 300, nlin: 260}
      outer polygon:
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      inner polygon:
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
