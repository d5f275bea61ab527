# The largest coupling of a scalar and of a spin-2 bound state, against its mass (section 5.2).
# smax grows with the mass: too small a one overshoots, and too large a one collapses.
studies:
  scalar-scan:
    truncation: &scalar {lmax: 24, kmax: 32, smax: 32, ns: 200, nlin: 200}
    dispersion: &tied {subtraction: tied, t_window: 1}
    particles: {b: {mass2: [1, 1.5, 1.8, 2, 2.2]}}
    bounds: &coupling [max g_b]
    dual: &outer {nt: 16}
    compare: [scalar-heavy]
  scalar-heavy:
    truncation: {<<: *scalar, smax: 48}
    dispersion: *tied
    particles: {b: {mass2: [2.5, 3, 3.5, 3.8, 3.95, 3.99]}}
    bounds: *coupling
    dual: *outer
  spin2-scan:  # the window is 2/3 of the mass squared, and the point (2, 0)
    truncation: &spinning {lmax: 32, kmax: 24, smax: 24, ns: 250, nlin: 300}
    particles: {b: {mass2: [1.5, 1.8, 2, 2.2, 2.5], spin: 2}}
    bounds: *coupling
    dual: *outer
    compare: [spin2-light, spin2-heavy]
  spin2-light:  # the paper's size and subtraction
    truncation: {<<: *spinning, lmax: 24, smax: 12}
    dispersion: {subtraction: tied}
    particles: {b: {mass2: 1, spin: 2}}
    bounds: *coupling
    dual: *outer
  spin2-heavy:
    truncation: {<<: *spinning, smax: 44}
    dispersion: {t_window: 2}
    particles: {b: {mass2: [3, 3.6], spin: 2}}
    bounds: *coupling
    dual: *outer
