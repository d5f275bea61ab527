# The paper's subtraction (tied) beside the default (free), with the paper's window.
studies:
  subtraction: &both
    truncation: {lmax: [16, 24, 32, 42], kmax: 20, smax: 32, ns: 140, nlin: 300}
    dispersion: {subtraction: [free, tied]}
    bounds: [max g0, min g0]
    dual: {nt: 16}
  large: {<<: *both, truncation: {lmax: 42, kmax: 38, smax: 72, ns: 400, nlin: 300}}
