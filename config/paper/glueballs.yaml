# The couplings of SU(3) glueballs, and the effect of the errors on their masses (section 5.2).
# The lattice masses are those that the paper quotes. It leaves out H*, which you can put in:
#   Hstar: {mass: 1.99, spin: 2}
# With the paper's smax, 12, unitarity is too weak above it: see grid.yaml.
studies:
  glueballs:
    truncation: &size {lmax: 32, kmax: 24, smax: 24, ns: 250, nlin: 300}
    dispersion: &relation {t_window: 1, point: [2, 0]}
    particles: &lattice
      G: {mass: 1, spin: 0}
      H: {mass: 1.437, spin: 2}
      Gstar: {mass: 1.72, spin: 0}
    bounds: &couplings [max g_G, max g_H, max g_Gstar]
    boundary: {axes: [g_H, g_G], angles: 48}
    dual: &outer {nt: 16}
  glueballs-Gstar:
    truncation: *size
    dispersion: *relation
    particles: *lattice
    boundary: {axes: [g_H, g_Gstar], angles: 48}
    dual: *outer
  sizes:
    truncation:
      - {<<: *size, lmax: [24, 32, 40]}
      - {<<: *size, kmax: 20}
      - {<<: *size, smax: 20}
    dispersion: *relation
    particles: *lattice
    bounds: *couplings
    dual: *outer
  errors-H:
    truncation: *size
    dispersion: *relation
    particles: {<<: *lattice, H: {mass: [1.431, 1.443], spin: 2}}
    bounds: *couplings
    dual: *outer
    compare: [glueballs]
  errors-Gstar:
    truncation: *size
    dispersion: *relation
    particles: {<<: *lattice, Gstar: {mass: [1.71, 1.73], spin: 0}}
    bounds: *couplings
    dual: *outer
    compare: [glueballs]
