"""The inequalities that a question adds to an estimate's program, which is not assembled again.

They are the question's own `limits`, followed by the half-planes of its cutoff and its bands
(`physics.bands`) at the program's energies. The energies that the question names are added to those
first, so that unitarity and the conditions hold there. One that lies on a pole of the collocation
is moved slightly.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from dispboot.assembly.build import Assembly
from dispboot.assembly.extend import extended
from dispboot.methods import primal_of
from dispboot.methods.observables import row_of
from dispboot.methods.rows import ProblemRows
from dispboot.physics.bands import applies
from dispboot.physics.goals import by_name
from dispboot.physics.kinematics import falloff_slope
from dispboot.physics.observables import WavePart, expanded
from dispboot.physics.questions import Question
from dispboot.precision.fixed import Fixed, concatenate, low_for
from dispboot.precision.products import matmul

# A cutoff is not imposed on a wave whose envelope rho**l is below this share of its absorption.
# That spares the solver most of the rows, and the audit still tests the cutoff on every wave.
_FAR_BELOW = 1e-12


@dataclass(frozen=True)
class Planes:
    """Half-planes [plane, 3], each with the index of its wave and with its energy."""

    planes: np.ndarray
    waves: np.ndarray
    energies: list[Fraction]

    @staticmethod
    def of(question: Question, rows: ProblemRows) -> "Planes":
        """Return the half-planes that a program imposes for this question."""
        # An energy that had to be moved keeps the conditions of the one that it stands for.
        meant = {s: s for s in rows.grid()} | _named_energies(question, rows)
        s, spins = np.array(list(meant.values()), float)[:, None], np.array(rows.problem.spins)
        planes = question.confinement.half_planes(s, spins)
        is_imposed = applies(planes)
        if cutoff := question.confinement.cutoff:
            rho = (s - 4) * falloff_slope(s - 4, float(rows.theory.nearest_singularity))
            is_imposed[..., 0] &= rho**spins > _FAR_BELOW * float(cutoff.absorption)
        energies, (places, waves, _) = list(meant), np.nonzero(is_imposed)
        return Planes(planes[is_imposed], waves, [energies[place] for place in places])

    def places_in(self, energies: Sequence[Fraction]) -> np.ndarray:
        """Return the index of each plane's energy in a list of energies."""
        index = {s: place for place, s in enumerate(energies)}
        return np.array([index[s] for s in self.energies], int)


def limit_values(question: Question, planes: Planes) -> np.ndarray:
    """Return the largest value that is allowed for each limited form."""
    return np.append([value for _, value in question.limits], planes.planes[:, 2])


def with_limits(assembly: Assembly, rows: ProblemRows, question: Question) -> Assembly:
    """Return the assembly with the question's energies, and its inequalities as positive forms."""
    grid = rows.grid()
    if added := sorted(_named_energies(question, rows).keys() - set(grid)):
        assembly = extended(assembly, rows, added, [])
    if not (question.limits or question.confinement):
        return assembly
    program, planes = assembly.program, Planes.of(question, rows)
    h, r = program.scaled_waves(planes.waves, planes.places_in([*grid, *added]))
    limited = [program.combination(by_name(expanded(weights))) for weights, _ in question.limits]
    forms = np.vstack([*limited, planes.planes[:, :1] * h + planes.planes[:, 1:2] * r])
    constants = np.append(np.zeros(len(program.positive)), limit_values(question, planes))
    program = replace(program, positive=np.vstack([program.positive, -forms]), constants=constants)
    return replace(assembly, program=program)


def exact_limits(rows: ProblemRows, question: Question) -> Fixed:
    """Return the rows of the positive forms of `with_limits` over the ansatz's own unknowns."""
    low, parts = low_for(rows.bits), [Fixed.zeros((0, rows.size))]
    for weights, _ in question.limits:
        terms = expanded(weights)
        factors = Fixed.from_floats(np.array([list(terms.values())]))
        parts.append(matmul(factors, concatenate([row_of(own, rows) for own in terms]), low))
    if (planes := Planes.of(question, rows)).energies:
        energies = sorted(set(planes.energies))
        places = planes.places_in(energies) * rows.waves + planes.waves
        waves = [part.reshape(-1, 1, rows.size)[places] for part in rows.scaled_waves(energies)]
        normals = Fixed.from_floats(planes.planes[:, None, :2])
        parts.append(matmul(normals, concatenate(waves, axis=1), low)[:, 0])
    return -concatenate(parts)


def _named_energies(question: Question, rows: ProblemRows) -> dict[Fraction, Fraction]:
    """Return each physical energy that the question names, under the one that is used for it."""
    waves = (own for own in question.observables if isinstance(own, WavePart) and not own.above)
    named = sorted({*question.confinement.knots, *(wave.s for wave in waves)})
    return dict(zip(primal_of(rows.problem).regular(named), named, strict=True))
