# The tips of the (g0, g2) region up to the paper's sizes, and their amplitudes (section 3.2).
studies:
  tips:
    truncation:
      - {lmax: 42, kmax: 34, smax: 60, ns: 400, nlin: 300}
      - &middle {lmax: 66, kmax: 42, smax: 72, ns: 600, nlin: 300}
      - &largest {lmax: 82, kmax: 42, smax: 72, ns: 600, nlin: 300}
    bounds: [max g0, min g0, max g2]
    dual: &outer {nt: 16}
  amplitudes:
    truncation: [*middle, *largest]
    bounds: &tips [max g0, min g0]
    analyse: [amplitude, partial_waves, phase_shifts, regge]
  rho:  # the comparison method; its figures show the two methods and both lmax together
    method: rho
    truncation: {nmax: 20, lmax: 48, ns: 500}
    bounds: *tips
    dual: *outer
    analyse: [amplitude, regge]
    compare: [amplitudes]
