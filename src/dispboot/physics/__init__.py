"""The physics that all methods share. Each formula stands here once.

The scattered particle has mass 1, so s + t + u = 4 and the threshold is at s = 4. An "energy" is
always a value of s. Equation numbers are those of the paper, arXiv:2506.22546.

- `kinematics`, `normalisation` and `unitarity` have the conventions for partial waves.
- `dispersion` has the dispersion relations at fixed t, and `lines` those along other lines.
- `theory` says what is scattered. `flavours` has its channels, and `bound_states` its poles.
- `observables` are the numbers that can be bounded, and `goals` their largest and smallest values.
- `questions` has the conditions of a study, and `bands` those that confine its waves.
- `proved` and `published` list known bounds, with which results are compared.
"""
