"""A study as values: truncation, grids, particles, ansatz and dispersion relation."""
