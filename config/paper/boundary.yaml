# The whole allowed region of g0 and g2 (section 3.1).
studies:
  boundary:
    boundary: {axes: [g0, g2], angles: 32}
