"""The amplitude of a stored solution, and what is measured on it."""
