# The largest cubic coupling, and the phase shifts of the amplitude that has it (section 4).
studies:
  cubic:
    particles: {b: {mass: 1}}
    bounds: [max g_b]
    accuracy: 0.5%  # At 1% the ladder would stop below the paper's smax of 72.
    certify: true
    analyse: [phase_shifts]
