# dispboot 0.3.0
# `steps` has the sizes that the ladder took. Leave it out to let it climb again.
studies:
  scalar:
    method: dispersion
    accuracy: 2%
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
        mass2: [1, '1.5', '1.8', 2, '2.2', '2.5', 3, '3.5', '3.8']
        spin: 0
    bounds: [max g_b]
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
      estimate of the bounds in case 1 (mass2_b 1):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      - {lmax: 28, kmax: 31, smax: 60, ns: 112, nlin: 124}
      outer bound on max g_b in case 1 (mass2_b 1):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g_b in case 1 (mass2_b 1):
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
      estimate of the bounds in case 2 (mass2_b 1.5):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      - {lmax: 28, kmax: 31, smax: 60, ns: 112, nlin: 124}
      outer bound on max g_b in case 2 (mass2_b 1.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g_b in case 2 (mass2_b 1.5):
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
      estimate of the bounds in case 3 (mass2_b 1.8):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      - {lmax: 28, kmax: 31, smax: 60, ns: 112, nlin: 124}
      outer bound on max g_b in case 3 (mass2_b 1.8):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g_b in case 3 (mass2_b 1.8):
      - {nmax: 16}
      - {nmax: 24}
      - {nmax: 32}
      estimate of the bounds in case 4 (mass2_b 2):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      outer bound on max g_b in case 4 (mass2_b 2):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      inner bound on max g_b in case 4 (mass2_b 2):
      - {nmax: 16}
      - {nmax: 24}
      estimate of the bounds in case 5 (mass2_b 2.2):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      outer bound on max g_b in case 5 (mass2_b 2.2):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g_b in case 5 (mass2_b 2.2):
      - {nmax: 16}
      - {nmax: 24}
      estimate of the bounds in case 6 (mass2_b 2.5):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      outer bound on max g_b in case 6 (mass2_b 2.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g_b in case 6 (mass2_b 2.5):
      - {nmax: 16}
      - {nmax: 24}
      estimate of the bounds in case 7 (mass2_b 3):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      outer bound on max g_b in case 7 (mass2_b 3):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g_b in case 7 (mass2_b 3):
      - {nmax: 16}
      - {nmax: 24}
      estimate of the bounds in case 8 (mass2_b 3.5):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      outer bound on max g_b in case 8 (mass2_b 3.5):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      - {nt: 16, nmax: 18}
      inner bound on max g_b in case 8 (mass2_b 3.5):
      - {nmax: 16}
      - {nmax: 24}
      estimate of the bounds in case 9 (mass2_b 3.8):
      - {lmax: 16, kmax: 18, smax: 44, ns: 64, nlin: 72}
      - {lmax: 20, kmax: 22, smax: 48, ns: 80, nlin: 88}
      - {lmax: 24, kmax: 26, smax: 54, ns: 96, nlin: 104}
      outer bound on max g_b in case 9 (mass2_b 3.8):
      - {nt: 8, nmax: 18}
      - {nt: 10, nmax: 18}
      - {nt: 13, nmax: 18}
      inner bound on max g_b in case 9 (mass2_b 3.8):
      - {nmax: 16}
      - {nmax: 24}
