# One small study for each place where the method fails as the paper prints it.
# These estimates are meant to go wrong. fractional.yaml shows the failures at fractional orders.
studies:
  subtraction:  # With the paper's subtraction and t window, the region shrinks as lmax grows.
    truncation: {lmax: [16, 24, 32, 42], kmax: 20, smax: 32, ns: 140, nlin: 300}
    dispersion: {subtraction: tied}
    bounds: [max g0]
  collocation:  # Without the projection, the cubic coupling falls as smax grows to the paper's 72.
    truncation: {lmax: 24, kmax: 32, smax: [24, 48, 72], ns: 260, nlin: 250}
    dispersion: {subtraction: tied, t_window: 2}
    particles: {b: {mass: 1}}
    bounds: [max g_b]
  grid: &glueballs  # The paper's energies leave the amplitude free above the last of them.
    truncation: {lmax: 24, kmax: 32, smax: 12, ns: 250, nlin: 300}
    dispersion: &relation {subtraction: tied, t_window: 1, point: [2, 0], grid: power}
    particles:
      G: {mass: 1, spin: 0}
      H: {mass: 1.437, spin: 2}
      Gstar: {mass: 1.72, spin: 0}
    bounds: [max g_H]
  low-smax:  # With our energies, the paper's smax of 12 still lets the coupling overshoot.
    <<: *glueballs
    dispersion: {<<: *relation, grid: auto}
