"""SDPB as a solver: `writer` poses tasks, `run.sh` solves them, `reader` takes the answers."""
