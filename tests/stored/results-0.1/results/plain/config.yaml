# dispboot 0.1.0
studies:
  plain:
    method: dispersion
    truncation:
    - lmax: [4]
      kmax: [3]
      smax: [12]
      ns: [14]
      nlin: [10]
    dispersion:
      subtraction: [free]
      smin: '4.0001'
      power: 3
      grid: power
      ansatz: plain
      splits: []
      t_window: '3.999'
      point: [4/3, 4/3]
    bounds: [max g0]
    boundary:
      axes: [g0, g2]
      angles: 4
    solver: embedded
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
