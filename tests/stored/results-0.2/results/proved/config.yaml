# dispboot 0.2.0
studies:
  proved:
    method: dual
    truncation:
    - nt: [3]
      nmax: [6]
    particles:
      a:
        mass2: [3]
        spin: 0
    fix: {g0 - g2/2: 1}
    bounds: [max g_a]
    certify: true
    solver: embedded
