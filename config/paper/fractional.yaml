# Both tips against the order of subtraction, and the whole region at order 3/2 (section 6).
# Most of these estimates are flagged at every size, so only a budget ends their ladders.
studies:
  orders:
    dispersion: {order: [3/2, 1, 1/2, 1/4, 1/16]}
    bounds: [max g0, min g0]
    budget: 28 min
  region:
    dispersion: {order: 3/2}
    boundary: {axes: [g0, g2], angles: 8}
    accuracy: 3%  # of the range of each axis
    budget: 15 min
