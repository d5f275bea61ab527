# The two tips of the (g0, g2) region, and the amplitudes that reach them (sections 3.1 and 3.2).
studies:
  tips:
    bounds: [max g0, min g0, max g2]
    certify: true
    analyse: [amplitude, partial_waves, phase_shifts, cross_section, regge]
