# The largest coupling of one bound state against its mass, for spin 0 and spin 2 (section 5.2).
studies:
  scalar:
    particles: {b: {mass2: [1, 1.5, 2, 2.5, 3, 3.5]}}
    bounds: [max g_b]
    accuracy: 3%
  spin-2:
    particles: {b: {mass2: [1.5, 2, 2.5, 3, 3.5], spin: 2}}
    bounds: [max g_b]
    accuracy: 3%
