# dispboot 0.3.0
studies:
  errors-H:
    method: dual
    truncation:
    - nt: [10]
      nmax: [18]
    particles:
      G:
        mass: [1]
        spin: 0
      H:
        mass: ['1.431', '1.443']
        spin: 2
      Gstar:
        mass: ['1.72']
        spin: 0
    bounds: [max g_G, max g_H, max g_Gstar]
    certify: false
    solver: embedded
