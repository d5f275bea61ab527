"""What SDPB 3.1.0 (github.com/davidsd/sdpb) reads and says, as far as dispboot relies on it.

test_sdpb_upstream.py checks these facts in its source, and test_sdpb_formats.py builds on them.
"""

PROGRAM_KEYS = {"objective", "normalization", "PositiveMatrixWithPrefactorArray"}
MATRIX_KEYS = {"polynomials"}
PMP2SDP_OPTIONS = {"precision", "zip"}
SDPB_OPTIONS = {"help", "precision", "writeSolution", "maxSharedMemory", "checkpointInterval"}
SDPB_OPTIONS |= {"maxIterations", "maxRuntime", "maxComplementarity", "stepLengthReduction"}
SDPB_OPTIONS |= {"dualityGapThreshold", "primalErrorThreshold", "dualErrorThreshold"}
SDPB_OPTIONS |= {"initialMatrixScalePrimal", "initialMatrixScaleDual"}
BANNER = "SDPB v"
FIELDS = ["terminateReason", "primalObjective", "dualObjective", "dualityGap", "primalError"]
FIELDS += ["dualError", "Solver runtime"]
OPTIMAL = "found primal-dual optimal solution"
OTHER_REASONS = [f"found {side} feasible solution" for side in ("primal", "dual")]
OTHER_REASONS += [f"{side} feasible jump detected" for side in ("primal", "dual")]
OTHER_REASONS += [f"{side} step too small" for side in ("primal", "dual")]
OTHER_REASONS += [f"max{what} exceeded" for what in ("Iterations", "Runtime", "Complementarity")]
OTHER_REASONS += ["SIGTERM signal received"]
