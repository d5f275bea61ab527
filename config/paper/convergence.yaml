# How min g0 depends on each size, and how its cross section depends on lmax (appendix D).
# These studies are about the sizes, so they state them.
studies:
  convergence:
    truncation: {lmax: [24, 32, 42], kmax: [26, 32, 38], smax: [48, 72], ns: 140, nlin: 160}
    dispersion: &projected {collocate_to: auto}
    bounds: [min g0]
  cross-section:
    truncation: {lmax: [24, 32, 42], kmax: 38, smax: 48, ns: 140, nlin: 160}
    dispersion: *projected
    bounds: [min g0]
    analyse: [cross_section]
