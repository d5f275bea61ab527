# dispboot 0.3.0
studies:
  errors-Gstar:
    method: dual
    truncation:
    - nt: [10]
      nmax: [18]
    particles:
      G:
        mass: [1]
        spin: 0
      H:
        mass: ['1.437']
        spin: 2
      Gstar:
        mass: ['1.71', '1.73']
        spin: 0
    bounds: [max g_G, max g_H, max g_Gstar]
    certify: false
    solver: embedded
