# Inner bounds, which the paper does not have: values that checked, unitary amplitudes reach.
studies:
  tips:
    method: inner
    truncation: {nmax: [20, 40, 60]}
    bounds: [max g0, min g0, max g2]
  cubic:
    method: inner
    truncation: {nmax: [20, 40, 60]}
    particles: {b: {mass: 1}}
    bounds: [max g_b]
  left-tip:
    method: inner
    truncation: {nmax: [80, 100]}
    bounds: [min g0]
