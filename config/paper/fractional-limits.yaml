# What a larger smax does at the middle orders: max g0 stops overshooting, and then collapses.
studies:
  tail:
    truncation: &sizes {lmax: 16, kmax: 18, smax: [72, 144, 288], ns: 340, nlin: 200}
    dispersion: &relation
      order: [3/2, 1, 1/2]
      splits: [10, 16]
      kmax_above: [18, 60]
      t_window: 1
    bounds: [max g0, min g0]
    dual: &outer {nt: 16}
  small-basis:
    truncation: &largest {<<: *sizes, smax: 288}
    dispersion: &first {<<: *relation, order: 1, kmax_above: [18, 30]}
    bounds: &right [max g0]
    dual: *outer
  small-basis-wider-window:
    truncation: *largest
    dispersion: {<<: *first, t_window: 2}
    bounds: *right
    dual: *outer
  more-waves:
    truncation: {<<: *largest, lmax: 24}
    dispersion: {<<: *relation, order: 1}
    bounds: *right
    dual: *outer
