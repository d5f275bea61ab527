"""The dealings with a computing site: SLURM, MPI, containers, and the processes of a run.

This package knows no physics and nothing of a campaign. docs/cluster.md and docs/failures.md
describe the behaviour that users see.
"""
