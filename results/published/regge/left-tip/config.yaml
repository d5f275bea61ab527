# dispboot 0.3.0
studies:
  left-tip:
    method: dispersion
    truncation:
    - lmax: [28]
      kmax: [31]
      smax: [72]
      ns: [112]
      nlin: [124]
    - lmax: [38]
      kmax: [42]
      smax: [72]
      ns: [156]
      nlin: [168]
    - lmax: [52]
      kmax: [57]
      smax: [72]
      ns: [212]
      nlin: [228]
    dispersion:
      collocate_to: auto
      subtraction: [tied]
      t_window: '3.6'
      smin: '4.0001'
      grid: auto
      ansatz: plain
      splits: []
      point: [4/3, 4/3]
    bounds: [min g0]
    certify: false
    solver: embedded
    analyse: [regge]
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
    compare: [left-tip-inner]
  left-tip-inner:
    method: inner
    truncation:
    - nmax: [32, 42, 54]
    bounds: [min g0]
    certify: false
    solver: embedded
    analyse: [regge]
    analysis:
      points: []
      fit_s: [28, 36]
      fit_angles: 7
      line_t: ['1.07', '3.2']
