"""Big numbers on BLAS, quadrature rules and Legendre functions. No physics."""
