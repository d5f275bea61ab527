# The default run: the allowed (g0, g2) region of a massive scalar without bound states.
studies:
  almond:
    truncation: {lmax: 24, kmax: 28, smax: 32, ns: 200, nlin: 200}
    dispersion: {subtraction: tied, t_window: 2}  # at this size, `free` breaks crossing
    bounds: [max g0, min g0, max g2]
    boundary: {axes: [g0, g2], angles: 48}
    dual: true  # an outer bound beside each estimate
