# dispboot 0.3.0
# `steps` has the sizes that the ladder took. Leave it out to let it climb again.
studies:
  orders:
    method: dispersion
    accuracy: 1%
    budget: 28 min
    dispersion:
      subtraction: [free]
      t_window: '2'
      smin: '4.0001'
      grid: auto
      ansatz: plain
      order: ['1.5', 1, '0.5', '0.25', '0.0625']
      splits: [10, 16]
    bounds: [max g0, min g0]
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
      estimate of the bounds in case 1 (order 1.5):
      - {lmax: 24, kmax: 18, smax: 72, ns: 220, nlin: 180}
      - {lmax: 30, kmax: 21, smax: 72, ns: 260, nlin: 220}
      - {lmax: 36, kmax: 24, smax: 72, ns: 300, nlin: 260}
      outer bound on max g0 in case 1 (order 1.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      outer bound on min g0 in case 1 (order 1.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g0 in case 1 (order 1.5):
      - {nmax: 16}
      - {nmax: 24}
      inner bound on min g0 in case 1 (order 1.5):
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
      estimate of the bounds in case 2 (order 1):
      - {lmax: 24, kmax: 18, smax: 72, ns: 220, nlin: 180}
      - {lmax: 30, kmax: 21, smax: 72, ns: 260, nlin: 220}
      - {lmax: 36, kmax: 24, smax: 72, ns: 300, nlin: 260}
      outer bound on max g0 in case 2 (order 1):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      outer bound on min g0 in case 2 (order 1):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g0 in case 2 (order 1):
      - {nmax: 16}
      - {nmax: 24}
      inner bound on min g0 in case 2 (order 1):
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
      estimate of the bounds in case 3 (order 0.5):
      - {lmax: 24, kmax: 18, smax: 72, ns: 220, nlin: 180}
      - {lmax: 30, kmax: 21, smax: 72, ns: 260, nlin: 220}
      - {lmax: 36, kmax: 24, smax: 72, ns: 300, nlin: 260}
      outer bound on max g0 in case 3 (order 0.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      outer bound on min g0 in case 3 (order 0.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g0 in case 3 (order 0.5):
      - {nmax: 16}
      - {nmax: 24}
      inner bound on min g0 in case 3 (order 0.5):
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
      estimate of the bounds in case 4 (order 0.25):
      - {lmax: 24, kmax: 18, smax: 72, ns: 220, nlin: 180}
      - {lmax: 30, kmax: 21, smax: 72, ns: 260, nlin: 220}
      - {lmax: 36, kmax: 24, smax: 72, ns: 300, nlin: 260}
      outer bound on max g0 in case 4 (order 0.25):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      outer bound on min g0 in case 4 (order 0.25):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g0 in case 4 (order 0.25):
      - {nmax: 16}
      - {nmax: 24}
      inner bound on min g0 in case 4 (order 0.25):
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
      estimate of the bounds in case 5 (order 0.0625):
      - {lmax: 24, kmax: 18, smax: 72, ns: 220, nlin: 180}
      - {lmax: 30, kmax: 21, smax: 72, ns: 260, nlin: 220}
      - {lmax: 36, kmax: 24, smax: 72, ns: 300, nlin: 260}
      outer bound on max g0 in case 5 (order 0.0625):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      outer bound on min g0 in case 5 (order 0.0625):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g0 in case 5 (order 0.0625):
      - {nmax: 16}
      - {nmax: 24}
      inner bound on min g0 in case 5 (order 0.0625):
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
