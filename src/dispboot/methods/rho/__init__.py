"""The crossing-symmetric ansatz. It shares none of the dispersion relation, and so checks it."""
