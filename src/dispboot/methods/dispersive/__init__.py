"""The paper's method: an ansatz for Im M, and Re M from a fixed-t dispersion relation."""
