"""From solutions to boundaries, amplitudes, audits and convergence verdicts."""
