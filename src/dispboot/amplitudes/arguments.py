"""The checks of what a user gives to an `Amplitude`. A bad argument raises a `DispbootError`."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from dispboot.errors import DispbootError
from dispboot.methods.problem import AmplitudeProblem
from dispboot.physics.flavours import ISOSPINS, OF_M, Orders
from dispboot.physics.theory import Theory


def finite(name: str, values: ArrayLike) -> np.ndarray:
    """Return the argument with this name as a complex array."""
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError) as error:
        raise DispbootError(f"{name} must be a number or an array of numbers") from error
    if not np.isfinite(array).all():
        raise DispbootError(f"{name} must be finite")
    return array


def real(name: str, values: ArrayLike) -> np.ndarray:
    """Return the argument with this name as a real array."""
    array = finite(name, values)
    if array.imag.any():
        raise DispbootError(f"{name} must be real")
    return array.real


def above_threshold(s: ArrayLike) -> np.ndarray:
    """Return physical energies as a real array."""
    array = real("s", s)
    if (array <= 4).any():
        raise DispbootError(f"s must be above the threshold, 4, and {array.min():g} is not")
    return array


def orders_of(theory: Theory, isospin: float | None) -> Orders:
    """Return the weights of A_s, A_t and A_u in T_I, or in M if there is no isospin."""
    if isospin is None:
        return OF_M
    if not isinstance(isospin, Real):
        raise DispbootError(f"the isospin must be one number; got {type(isospin).__name__}")
    return theory.channels[_isospin(theory, float(isospin))].orders


def wave_indices(
    problem: AmplitudeProblem, spin: ArrayLike, isospin: ArrayLike | None
) -> np.ndarray:
    """Return the place of each wave among `problem.waves`. Spins and isospins are broadcast."""
    places = {(wave.spin, wave.channel.isospin): i for i, wave in enumerate(problem.waves)}
    theory = problem.theory

    def place(spin: float, given: float | None) -> int:
        own = None if given is None else _isospin(theory, given)
        if spin not in problem.spins:
            raise DispbootError(
                f"there is no partial wave of spin {spin:g}: this solution has the "
                f"{'even ' * (not theory.has_flavours)}spins up to {problem.highest_spin}"
            )
        wave = int(spin), 1 if spin % 2 and own is None else own
        if wave not in places:
            wanted = "the isospin 1" if spin % 2 else "isospin=0 or isospin=2"
            got = "" if own is None else f"; got {own}"
            raise DispbootError(f"with flavours, the wave of spin {spin:g} needs {wanted}{got}")
        return places[wave]

    isospins = None if isospin is None else real("isospin", isospin)
    return np.vectorize(place, otypes=[int])(real("spin", spin), isospins)


def _isospin(theory: Theory, given: float) -> int:
    """Return the isospin as a whole number, if the theory has such a channel."""
    if not theory.has_flavours:
        raise DispbootError("this is the amplitude of one scalar, which has no isospin")
    if given not in ISOSPINS:
        raise DispbootError(f"the isospin is 0, 1 or 2; got {given:g}")
    return int(given)
