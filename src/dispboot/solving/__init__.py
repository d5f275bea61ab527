"""The solves and searches of a job, and their files: single goals, sweeps and refinement."""
