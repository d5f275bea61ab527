"""Kinematics, normalisations, unitarity, bound states and observables: each formula once.

The scattered particle has mass 1. Equation numbers are those of arXiv:2506.22546.
"""
