# dispboot 0.3.0
# `steps` has the sizes that the ladder took. Leave it out to let it climb again.
studies:
  region-Gstar:
    method: dispersion
    accuracy: 2%
    dispersion:
      collocate_to: auto
      subtraction: [tied]
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      t_window: '1.75522365'
      point: ['2', '0']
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
    boundary:
      axes: [g_H, g_Gstar]
      angles: 40
    dual: true
    inner: false
    certify: false
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
    steps:
      estimate of the boundary:
      - {lmax: 24, kmax: 22, smax: 48, ns: 80, nlin: 264}
      - {lmax: 28, kmax: 26, smax: 54, ns: 96, nlin: 312}
      - {lmax: 32, kmax: 30, smax: 60, ns: 112, nlin: 360}
      outer polygon:
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
