# What the paper's own grid lets through. These studies keep it, except for the one that says `auto`.
studies:
  tips:
    truncation: {lmax: 66, kmax: 42, smax: 72, ns: 500, nlin: 1500}
    dispersion: {grid: power}
    bounds: [max g0, min g0]
    dual: &outer {nt: 16}
  glueballs: &glueballs
    truncation: {lmax: 24, kmax: 32, smax: 12, ns: 250, nlin: 300}
    dispersion: &relation {subtraction: tied, t_window: 1, point: [2, 0], grid: power}
    particles:
      G: {mass: 1, spin: 0}
      H: {mass: 1.437, spin: 2}
      Gstar: {mass: 1.72, spin: 0}
    bounds: [max g_G, max g_H, max g_Gstar]
    dual: *outer
  glueballs-auto: {<<: *glueballs, dispersion: {<<: *relation, grid: auto}}
