"""The primal S-matrix bootstrap with dispersion relations. docs/api.md describes this API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dispboot.errors import DispbootError
from dispboot.version import __version__

if TYPE_CHECKING:
    from dispboot.amplitudes.amplitude import Amplitude, ReliabilityWarning
    from dispboot.amplitudes.opening import open_solution
    from dispboot.api.result import Result
    from dispboot.api.solving import solve

__all__ = [
    "Amplitude",
    "DispbootError",
    "ReliabilityWarning",
    "Result",
    "__version__",
    "open_solution",
    "solve",
]
_MODULES = dict.fromkeys(["Amplitude", "ReliabilityWarning"], "amplitudes.amplitude")
_MODULES |= {"open_solution": "amplitudes.opening", "Result": "api.result", "solve": "api.solving"}


def __getattr__(name: str) -> Any:
    # NumPy, SciPy and HDF5 take a second to load, which the command line should not wait for.
    if name in _MODULES:
        return getattr(import_module(f"dispboot.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
