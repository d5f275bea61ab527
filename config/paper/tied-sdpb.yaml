# A degraded case of the tied subtraction, with SDPB at 320 bits beside the embedded solver.
studies:
  embedded: &tied
    truncation: {lmax: 24, kmax: 10, smax: 32, ns: 50, nlin: 40}
    dispersion: {subtraction: tied, grid: power}
    precision: {bits: 250}
    bounds: [max g0]
  sdpb: {<<: *tied, solver: sdpb}
sdpb: {precision: 320}
