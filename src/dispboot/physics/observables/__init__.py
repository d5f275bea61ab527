"""The numbers that a study can bound or hold. Each is linear in the amplitude.

An `Observable` is one such number, and a `Combination` is a sum of them with exact coefficients.
Both are a `Quantity`. A quantity has a name, such as `g2` or `g0 + 8 g2`, by which it goes in
tables and stored files. `config` parses what users type, and `quantity_named` reads a name back.

The amplitude is linear in the square of a coupling, while users give and read |g|. So a value is
either "as solved", with couplings squared, or "as shown".

`quantities` has what all kinds share. The kinds are in `coefficients`, `points` and `waves`.
"""

from dispboot.physics.observables.coefficients import (
    G0,
    G2,
    G3,
    G4,
    G5,
    TAYLOR_COEFFICIENTS,
    Coupling,
    Taylor,
)
from dispboot.physics.observables.points import Length, Point, ThresholdPole
from dispboot.physics.observables.quantities import (
    Combination,
    Number,
    Observable,
    Quantity,
    call_name,
    expanded,
    find_observable,
    observable_named,
    quantity_named,
    sum_of,
)
from dispboot.physics.observables.waves import WaveBelow, WavePart

__all__ = [
    "G0",
    "G2",
    "G3",
    "G4",
    "G5",
    "TAYLOR_COEFFICIENTS",
    "Combination",
    "Coupling",
    "Length",
    "Number",
    "Observable",
    "Point",
    "Quantity",
    "Taylor",
    "ThresholdPole",
    "WaveBelow",
    "WavePart",
    "call_name",
    "expanded",
    "find_observable",
    "observable_named",
    "quantity_named",
    "sum_of",
]
