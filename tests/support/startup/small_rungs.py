"""Replace the ladder's rungs by ones of a second or two each. `sitecustomize` imports this."""

from dispboot.config import rungs

_SIZES = tuple((lmax, lmax + 2, 20, 6 * lmax, 4 * lmax) for lmax in (6, 8, 10, 12, 14))
rungs._WITHOUT_SPIN = rungs._WITH_SPIN = rungs._FRACTIONAL = _SIZES
rungs._OUTER_NT = rungs._FLAVOURED_NT = (3, 4, 5, 6)
rungs._INNER_NMAX = rungs._FLAVOURED_NMAX = (4, 5, 6, 7)
rungs.DualProblem.default_sizes = {"nt": 4, "nmax": 6}
