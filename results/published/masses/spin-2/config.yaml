# dispboot 0.3.0
# `steps` has the sizes that the ladder took. Leave it out to let it climb again.
studies:
  spin-2:
    method: dispersion
    accuracy: 2%
    dispersion:
      collocate_to: auto
      subtraction: [tied]
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      point: ['2', '0']
    particles:
      b:
        mass2: ['1.5', '1.8', 2, '2.2', '2.5', 3, '3.5']
        spin: 2
    bounds: [max g_b]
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
      estimate of the bounds in case 1 (mass2_b 1.5):
      - {lmax: 24, kmax: 22, smax: 48, ns: 80, nlin: 264}
      - {lmax: 28, kmax: 26, smax: 54, ns: 96, nlin: 312}
      - {lmax: 32, kmax: 30, smax: 60, ns: 112, nlin: 360}
      outer bound on max g_b in case 1 (mass2_b 1.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      estimate of the bounds in case 2 (mass2_b 1.8):
      - {lmax: 24, kmax: 22, smax: 48, ns: 80, nlin: 264}
      - {lmax: 28, kmax: 26, smax: 54, ns: 96, nlin: 312}
      - {lmax: 32, kmax: 30, smax: 60, ns: 112, nlin: 360}
      outer bound on max g_b in case 2 (mass2_b 1.8):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      estimate of the bounds in case 3 (mass2_b 2):
      - {lmax: 24, kmax: 22, smax: 48, ns: 80, nlin: 264}
      - {lmax: 28, kmax: 26, smax: 54, ns: 96, nlin: 312}
      - {lmax: 32, kmax: 30, smax: 60, ns: 112, nlin: 360}
      outer bound on max g_b in case 3 (mass2_b 2):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      estimate of the bounds in case 4 (mass2_b 2.2):
      - {lmax: 24, kmax: 22, smax: 48, ns: 80, nlin: 264}
      - {lmax: 28, kmax: 26, smax: 54, ns: 96, nlin: 312}
      - {lmax: 32, kmax: 30, smax: 60, ns: 112, nlin: 360}
      outer bound on max g_b in case 4 (mass2_b 2.2):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      estimate of the bounds in case 5 (mass2_b 2.5):
      - {lmax: 24, kmax: 22, smax: 48, ns: 80, nlin: 264}
      - {lmax: 28, kmax: 26, smax: 54, ns: 96, nlin: 312}
      - {lmax: 32, kmax: 30, smax: 60, ns: 112, nlin: 360}
      outer bound on max g_b in case 5 (mass2_b 2.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      estimate of the bounds in case 6 (mass2_b 3):
      - {lmax: 24, kmax: 22, smax: 48, ns: 80, nlin: 264}
      - {lmax: 28, kmax: 26, smax: 54, ns: 96, nlin: 312}
      - {lmax: 32, kmax: 30, smax: 60, ns: 112, nlin: 360}
      outer bound on max g_b in case 6 (mass2_b 3):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      estimate of the bounds in case 7 (mass2_b 3.5):
      - {lmax: 24, kmax: 22, smax: 48, ns: 80, nlin: 264}
      - {lmax: 28, kmax: 26, smax: 54, ns: 96, nlin: 312}
      - {lmax: 32, kmax: 30, smax: 60, ns: 112, nlin: 360}
      outer bound on max g_b in case 7 (mass2_b 3.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
