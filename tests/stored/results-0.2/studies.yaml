studies:
  plain:
    truncation: {lmax: 4, kmax: 3, smax: 12, ns: 14, nlin: 10}
    bounds: [max g0, min g0 + 8 g2]
    boundary: {angles: 4}
    dual: {nt: 3, nmax: 6}
  held:
    truncation: {lmax: 4, kmax: 2, smax: 12, ns: 16, nlin: 12}
    particles: {b: {mass2: 2, spin: 2}, a: {mass2: 3}}
    fix: {g_a: 5}
    bounds: [max g_b]
  fractional:
    truncation: {lmax: 2, kmax: 2, smax: 32, ns: 24, nlin: 10}
    dispersion: {order: 3/2, splits: [10, 16]}
    bounds: [min g0]
  rho:
    method: rho
    truncation: {nmax: 3, lmax: 4, ns: 16}
    bounds: [max g0]
  proved:
    method: dual
    truncation: {nt: 3, nmax: 6}
    particles: {a: {mass2: 3}}
    fix: {g0 - g2/2: 1}
    bounds: [max g_a]
    certify: true
