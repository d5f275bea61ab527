# The collapse of the tied subtraction, with SDPB at 320 bits beside the embedded solver.
# It is about the method as the paper prints it, so it keeps the paper's grid.
studies:
  embedded: &tied
    truncation: {lmax: 24, kmax: 10, smax: 32, ns: 50, nlin: 40}
    dispersion: {subtraction: tied, grid: power}
    precision: {bits: 250}
    bounds: [max g0]
    dual: true
  sdpb: {<<: *tied, solver: sdpb, dual: false}
sdpb: {precision: 320}
