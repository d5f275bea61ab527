"""SDPB, the semidefinite program solver in arbitrary precision, in place of the embedded solver.

`writer` poses tasks as files, `run.sh` runs SDPB on them, and `reader` reads the answers.
"""
