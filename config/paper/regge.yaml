# The growth of the amplitude with s, at the left tip and on the two branches near it (section 3.2).
# The question is whether the exponent alpha(t) depends on the sizes, so these studies state them.
studies:
  left-tip:
    truncation:
      - {lmax: 28, kmax: 31, smax: 72, ns: 112, nlin: 124}
      - &middle {lmax: 38, kmax: 42, smax: 72, ns: 156, nlin: 168}
      - {lmax: 52, kmax: 57, smax: 72, ns: 212, nlin: 228}
    dispersion: &wide {collocate_to: auto, t_window: 3.6}  # The default window ends at t = 2.
    bounds: [min g0]
    analyse: [regge]
    compare: [left-tip-inner]
  left-tip-inner:
    method: inner
    truncation: {nmax: [32, 42, 54]}
    bounds: [min g0]
    analyse: [regge]
  rho:  # This is the method with which the paper compares, at the paper's nmax (appendix E).
    method: rho
    truncation: {nmax: 20, lmax: 48, ns: 500}
    bounds: [min g0]
    analyse: [regge]
  branches:
    truncation: *middle
    dispersion: *wide
    inner: {nmax: 42}
    fix: {g0: -5}
    bounds: [max g2, min g2]
    analyse: [phase_shifts, regge]
