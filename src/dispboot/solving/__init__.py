"""From a question to stored solutions and functionals: single solves, sweeps and refinement."""
