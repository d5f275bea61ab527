# Three questions about pions: their scattering lengths, the rho and the measured phase shifts.
# All numbers are in units of the pion's mass. docs/pions.md has the answers.
# The measured lengths and the rho's pole are those of Colangelo, Gasser and Leutwyler, hep-ph/0103088.
studies:
  lengths:                # Which S-wave scattering lengths can pions have?
    flavours: 3
    boundary: {axes: ["length(0, 0)", "length(0, 2)"], angles: 16}
    fix:                  # No length has a largest value, so these limits close the region.
      length(0, 0): {max: 1}
      length(0, 2): {max: 1}
    overlay: {file: pion-lengths.csv, label: measured}
    accuracy: 10%
  p-wave:                 # What do those lengths and the rho leave for the P wave's length?
    flavours: 3
    fix: &measured-lengths
      length(0, 0): 0.220
      length(0, 2): -0.0444
    resonances: {rho: {spin: 1, isospin: 1, mass: 5.46, width: 1.04}}
    bounds: ["min length(1, 1)", "max length(1, 1)"]
    accuracy: 10%
  phase-shifts:           # Which amplitudes go through the measured phase shifts?
    flavours: 3
    fix: *measured-lengths
    phase_shifts: {file: pion-phase-shifts.csv, mass: 139.57}
    bounds: ["min length(1, 1)"]
    analyse: phase_shifts
    accuracy: 10%
