# dispboot 0.3.0
# `steps` has the sizes that the ladder took. Leave it out to let it climb again.
studies:
  cubic:
    method: dispersion
    accuracy: 0.5%
    dispersion:
      collocate_to: auto
      subtraction: [tied]
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      t_window: '2'
      point: [4/3, 4/3]
    particles:
      b:
        mass: [1]
        spin: 0
    bounds: [max g_b]
    dual: true
    inner: true
    certify: true
    solver: embedded
    analyse: [phase_shifts]
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
    steps:
      estimate of the bounds:
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      - {lmax: 28, kmax: 31, smax: 60, ns: 112, nlin: 124}
      - {lmax: 32, kmax: 36, smax: 66, ns: 132, nlin: 144}
      - {lmax: 38, kmax: 42, smax: 72, ns: 156, nlin: 168}
      outer bound on max g_b:
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      - {nt: 20, nmax: 18}
      inner bound on max g_b:
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
      - {nmax: 42}
