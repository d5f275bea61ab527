# The default run: the allowed (g0, g2) region of a massive scalar without bound states.
studies:
  almond:
    truncation: {lmax: 24, kmax: 28, smax: 72, ns: 120, nlin: 80}
    dispersion: {collocate_to: auto}  # above s = 24, Re a_l is projected
    bounds: [max g0, min g0, max g2]
    boundary: {axes: [g0, g2], angles: 48}
    dual: true  # an outer bound beside each estimate
    inner: true  # and an inner bound, which a unitary amplitude reaches
