# How min g0 and its amplitude converge with the truncation (appendix D).
studies:
  convergence:
    truncation:
      lmax: [24, 32, 42]
      kmax: [20, 26, 32, 38]
      smax: [32, 48, 72]
      ns: 400
      nlin: 300
    bounds: [min g0]
    dual: &outer {nt: 16}
  cross-section:
    truncation: {lmax: [24, 32, 42], kmax: 38, smax: 48, ns: 400, nlin: 300}
    bounds: [min g0]
    dual: *outer
    analyse: [cross_section]
  growth:
    truncation: {lmax: 42, kmax: [26, 38], smax: [48, 72], ns: 400, nlin: 300}
    bounds: [min g0]
    dual: *outer
    analyse: [regge]
