# Outer bounds on the paper's largest and smallest values, at the default size and beyond it.
studies:
  tips:
    method: dual
    truncation: &sizes {nt: [10, 13, 16], nmax: 18}
    bounds: [max g0, min g0, max g2]
  scalar:
    method: dual
    truncation: *sizes
    particles:
      b: {mass2: [1, 2, 3]}
    bounds: [max g_b]
  spin2:
    method: dual
    truncation: *sizes
    particles:
      b: {mass2: [1.5, 2], spin: 2}
    bounds: [max g_b]
  glueballs:
    method: dual
    truncation: *sizes
    particles:
      G: {mass: 1, spin: 0}
      H: {mass: 1.437, spin: 2}
      Gstar: {mass: 1.72, spin: 0}
    bounds: [max g_G, max g_H, max g_Gstar]
