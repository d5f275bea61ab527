"""Arithmetic in high precision, quadrature rules and Legendre functions. There is no physics here.

Big numbers come in two kinds. `reals` has arrays of MPFR floating-point numbers, which can do
anything but are slow. `fixed` has arrays of fixed-point numbers, whose matrix products run on BLAS
(`products`, `residues`). So a large table is written as a product of small factors, which are
computed in MPFR and multiplied in fixed point.

`legendre` has the Legendre functions, and `quadrature` the rules in high precision. `cauchy` builds
the kernel of a dispersion integral in fixed point, and `panels` takes such integrals in doubles.
"""
