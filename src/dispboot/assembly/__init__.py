"""From a problem and its table to a whitened conic program."""
