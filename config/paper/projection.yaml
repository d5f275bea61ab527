# Estimates with the projection, which hardly move from smax 48 to 72.
studies:
  tips:
    truncation: &sizes {lmax: 28, kmax: 28, smax: [48, 72], ns: 140, nlin: 160}
    dispersion: &auto {collocate_to: auto}
    bounds: [max g0, min g0, max g2]
    dual: &outer {nt: 16}
  scalars:
    truncation: *sizes
    dispersion: *auto
    particles: {b: {mass2: [1, 1.5, 1.8, 2, 2.2, 2.5, 3, 3.5]}}
    bounds: &coupling [max g_b]
    dual: *outer
  spin2:
    truncation: *sizes
    dispersion: *auto
    particles: {b: {mass2: [1.5, 1.8, 2, 2.2, 2.5, 3, 3.6], spin: 2}}
    bounds: *coupling
    dual: *outer
  glueballs:  # without the lattice's H*, as in the paper
    truncation: {<<: *sizes, nlin: 240}
    dispersion: *auto
    particles:
      G: {mass: 1, spin: 0}
      H: {mass: 1.437, spin: 2}
      Gstar: {mass: 1.72, spin: 0}
    bounds: [max g_G, max g_H, max g_Gstar]
    dual: *outer
