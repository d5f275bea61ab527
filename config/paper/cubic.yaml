# The largest cubic coupling, its phase shifts, and the collocation's collapse (section 4).
studies:
  cubic:
    truncation:
      - {lmax: [28, 36], kmax: [34, 40], smax: 72, ns: 180, nlin: 120}
      - {lmax: 36, kmax: 40, smax: 48, ns: 180, nlin: 120}
    dispersion: &relation {collocate_to: auto}
    particles: &self {b: {mass: 1}}
    bounds: &coupling [max g_b]
    dual: &outer {nt: 16}
  waves:
    truncation: {lmax: 36, kmax: 40, smax: 72, ns: 180, nlin: 120}
    dispersion: *relation
    particles: *self
    bounds: *coupling
    dual: *outer
    analyse: [phase_shifts]
  paper-window:
    truncation: &energies {lmax: 24, kmax: 32, smax: [24, 32, 48, 72], ns: 260, nlin: 250}
    dispersion: {subtraction: [free, tied]}
    particles: *self
    bounds: *coupling
    dual: *outer
  narrow-window:
    truncation: *energies
    dispersion: {subtraction: [free, tied], t_window: 2}
    particles: *self
    bounds: *coupling
    dual: *outer
  larger-basis: &larger
    truncation:
      - {lmax: 24, kmax: [32, 64], smax: 72, ns: 400, nlin: 400}
      - {lmax: 36, kmax: 32, smax: 72, ns: 400, nlin: 400}
    dispersion: {t_window: 2}
    particles: *self
    bounds: *coupling
    dual: *outer
  heavy-scalar: {<<: *larger, particles: {b: {mass2: 3}}}  # its waves fall faster with the spin
