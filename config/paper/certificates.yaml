# Proved outer bounds on the paper's largest and smallest values.
studies:
  five:
    method: dual
    truncation: {nt: 5, nmax: 18}
    bounds: &tips [max g0, min g0, max g2]
    certify: true
  tips:
    method: dual
    truncation: {nt: [10, 16], nmax: 18}
    bounds: *tips
    certify: true
  cubic:
    method: dual
    truncation: &sizes {nt: 16, nmax: 18}
    particles:
      b: {mass2: 1}
    bounds: [max g_b]
    certify: true
  glueballs:  # without the lattice's H*, as in the paper
    method: dual
    truncation: *sizes
    particles:
      G: {mass: 1, spin: 0}
      H: {mass: 1.437, spin: 2}
      Gstar: {mass: 1.72, spin: 0}
    bounds: [max g_G, max g_H, max g_Gstar]
    certify: true
