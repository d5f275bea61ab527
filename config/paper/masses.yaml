# The largest coupling of one bound state against its mass, for spin 0 and spin 2 (section 5.2).
studies:
  scalar:
    particles: {b: {mass2: [1, 1.5, 1.8, 2, 2.2, 2.5, 3, 3.5, 3.8]}}
    bounds: [max g_b]
    accuracy: 2%
  spin-2:
    particles: {b: {mass2: [1.5, 1.8, 2, 2.2, 2.5, 3, 3.5], spin: 2}}
    bounds: [max g_b]
    accuracy: 2%
