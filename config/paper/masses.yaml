# The largest coupling of a scalar and of a spin-2 bound state, against its mass (section 5.2).
studies:
  scalar-scan:
    truncation: {lmax: 24, kmax: 24, smax: 24, ns: 200, nlin: 200}
    dispersion: {subtraction: tied, t_window: 1}  # `free` breaks crossing here
    particles:
      b: {mass2: [1, 1.5, 1.8, 2, 2.2, 2.5, 3, 3.5, 3.8, 3.95, 3.99]}
    bounds: [max g_b]
  spin2-scan:
    truncation: {lmax: 24, kmax: [16, 20, 24], smax: 12, ns: 250, nlin: 300}
    dispersion: {subtraction: tied}  # the window is 2/3 of the mass squared, and the point (2, 0)
    particles:
      b: {mass2: [1, 1.5, 1.8, 2, 2.2, 2.5, 3, 3.6], spin: 2}
    bounds: [max g_b]
