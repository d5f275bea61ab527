"""The primal S-matrix bootstrap with dispersion relations. docs/api.md describes this API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dispboot.errors import DispbootError
from dispboot.version import __version__

if TYPE_CHECKING:
    from dispboot.analysis.amplitude import Amplitude, ReliabilityWarning, open_solution

__all__ = ["Amplitude", "DispbootError", "ReliabilityWarning", "__version__", "open_solution"]


def __getattr__(name: str) -> Any:
    # NumPy, SciPy and HDF5 take a second to load, which the command line should not wait for.
    if name in __all__:
        return getattr(import_module("dispboot.analysis.amplitude"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
