# The couplings of the SU(3) glueballs, with the lattice masses that the paper quotes (section 5.2).
# Like the paper, these studies leave out the state H*. To put it in, add to the particles
#   Hstar: {mass: 1.99, spin: 2}
studies:
  glueballs:
    particles: &lattice
      G: {mass: 1, spin: 0}
      H: {mass: 1.437, spin: 2}
      Gstar: {mass: 1.72, spin: 0}
    bounds: &couplings [max g_G, max g_H, max g_Gstar]
    certify: true
  region-G:
    particles: *lattice
    boundary: {axes: [g_H, g_G], angles: 40}
    accuracy: 2%  # of the range of each squared coupling
  region-Gstar:
    particles: *lattice
    boundary: {axes: [g_H, g_Gstar], angles: 40}
    accuracy: 2%
  without-G:  # This is the corner of the first region at g_G = 0.
    particles:
      H: {mass: 1.437, spin: 2}
      Gstar: {mass: 1.72, spin: 0}
    bounds: [max g_H]
    certify: true
  # The last two studies show how the outer bounds move within the errors of the lattice's masses.
  errors-H:
    method: dual
    particles: {<<: *lattice, H: {mass: [1.431, 1.443], spin: 2}}
    bounds: *couplings
  errors-Gstar:
    method: dual
    particles: {<<: *lattice, Gstar: {mass: [1.71, 1.73], spin: 0}}
    bounds: *couplings
