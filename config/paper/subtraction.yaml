# The paper's subtraction (tied) beside the default (free), on the same grid.
studies:
  subtraction:
    truncation: {lmax: [8, 16, 24, 32, 42], kmax: 20, smax: 32, ns: 140, nlin: 300}
    dispersion: {subtraction: [free, tied], grid: power}
    bounds: [max g0, min g0]
  large:
    truncation:
      - {lmax: 42, kmax: 38, smax: 48, ns: 300, nlin: 800}
      - {lmax: 42, kmax: 32, smax: 72, ns: 250, nlin: 300}
    dispersion: {subtraction: [free, tied], grid: power}
    bounds: [max g0, min g0]
  poles:  # the same with energies beside the poles of the collocation
    truncation: {lmax: [16, 24, 32, 42], kmax: 20, smax: 32, ns: 140, nlin: 300}
    dispersion: {grid: clustered}
    bounds: [max g0, min g0]
