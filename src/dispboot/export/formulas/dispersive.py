"""The numbers of a solution of the paper's method.

The exported file has the coefficients of the discontinuity, and does the dispersive integral itself
in the way of `methods.dispersive.amplitude` and `precision.panels`.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from dispboot.export.formulas.formula import Formula, decimals, working_digits
from dispboot.methods import amplitudes_of
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.physics.bound_states import scalar_waves
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.kinematics import ABOVE_CUT, THRESHOLD, cosine, phase_space
from dispboot.physics.normalisation import wave_weights
from dispboot.precision.legendre import legendre
from dispboot.precision.panels import Stretch
from dispboot.precision.reals import working_precision
from dispboot.solving.record import Extremum

# One panel of the file's quadrature resolves about this many degrees of the basis.
_DEGREES_PER_PANEL = 3
# The panels from the two ends of a finite segment meet at this share of it. Rounding leaves a tiny
# gap there, so it is no number that a user would ask for.
_MEETING = 0.5 + math.pi / 1000
# The waves of a scalar's poles are computed with this many bits, ample for a result in doubles.
_POLE_BITS = 128


def formula(problem: DispersiveProblem, extremum: Extremum) -> Formula:
    ansatz, relation, unknowns = Ansatz(problem), problem.relation, extremum.unknowns
    squares = unknowns[ansatz.coupling_columns].to_floats()
    couplings = dict(zip(problem.theory.particles, squares, strict=True))
    families = [
        (f.segment.start, f.segment.end, f.mass2, f.spins[0], c.reshape(len(f.spins), f.kmax + 1))
        for f, columns in zip(ansatz.families, ansatz.family_columns, strict=True)
        if f.spins
        for c in [decimals(unknowns[columns])]
    ]
    numbers = _quadrature(ansatz) | {
        "digits": working_digits(unknowns),
        "lmax": problem.lmax,
        "lightest": problem.theory.t_limit,
        "families": families,
        "is_softened": ansatz.families[0].softened,
        "spinning": [(b.mass2, b.spin, couplings[b]) for b in problem.theory.spinning],
        "splits": [(split.energy, split.power) for split in relation.splits],
        "is_free": bool(ansatz.free_nodes),
    }
    if isinstance(relation, TwiceSubtracted):
        kind = f"twice-subtracted dispersion relation, with a {relation.subtraction} subtraction"
        numbers |= {"point": relation.point}
        numbers |= {"constant": unknowns[ansatz.constant_columns].to_floats()[0]}
    else:
        kind = f"dispersion relation of the fractional order {relation.order}"
    if ansatz.free_nodes:
        numbers |= _free_subtraction(problem, extremum, squares)
    summary = (
        f"The amplitude follows from its discontinuity by the {kind}. It is exactly symmetric in s "
        "and u, but in s and t only as far as the truncation allows."
    )
    if problem.collocate_to is not None:
        summary += (
            f" Above s = {float(problem.collocate_to):g}, unitarity was imposed on waves whose "
            "real parts come from other dispersion relations, and so can differ from those of M."
        )
    return Formula("dispersion_relation", numbers, summary)


def _free_subtraction(
    problem: DispersiveProblem, extremum: Extremum, squares: np.ndarray
) -> dict[str, Any]:
    """Return what fixes a free b(t): Re M less its scalar poles at the highest collocated energy.

    That is a Legendre series, and a small remainder that is given at the t nodes. `squares` are the
    g**2 of the bound states.
    """
    energies, method = extremum.energies, amplitudes_of(problem)
    index = np.where(energies <= float(problem.collocation_end), energies, 0).argmax()
    top = float(energies[index])
    waves = extremum.waves[:, index].real / phase_space(top - 4)
    with working_precision(_POLE_BITS):
        for b, square in zip(problem.theory.particles, squares, strict=True):
            if not b.spin:
                waves -= square * scalar_waves(b, problem.spins, [Fraction(top)])[0].astype(float)
    series, nodes = wave_weights(problem.spins) * waves, np.array(method.t_nodes(), dtype=float)
    amplitude = method.amplitude(extremum.unknowns, energies, extremum.waves)
    at_nodes = amplitude(np.full(len(nodes), top + ABOVE_CUT), nodes).real
    summed = legendre(cosine(top - 4, nodes), problem.lmax)[:, ::2] @ series
    return {"top": top, "series": series, "t_nodes": nodes, "remainders": at_nodes - summed}


def _quadrature(ansatz: Ansatz) -> dict[str, Any]:
    """Return the edges of the panels from each end of a segment, and the nodes beyond them.

    Beyond the panels the density is a pure power, so that one node integrates each such piece.
    """
    runs, ends = [], []
    for anchor, stretch in _stretches(ansatz):
        edges, sign = stretch.edges(), stretch.direction
        runs.append((anchor, np.sort(sign * edges)))
        ends.append((anchor, sign * edges[0], edges[0] / (1 - stretch.power)))
        if stretch.decay is not None:
            ends.append((anchor, edges[-1], edges[-1] / stretch.decay))
    return {"edges": runs, "end_nodes": ends}


def _stretches(ansatz: Ansatz) -> Iterator[tuple[Fraction, Stretch]]:
    """Yield the runs of panels that cover the cut, each with the exact energy at which it starts.

    The panels have edges near Chebyshev points of X, which follow the oscillations of the basis.
    """
    problem, relation = ansatz.problem, ansatz.problem.relation
    # The density diverges like 1 / beta at the threshold, and like |G| at a split.
    powers = {THRESHOLD: 0.5} | {split.energy: float(split.power) for split in relation.splits}
    decay = float(relation.order) if relation.splits else 1.0
    for segment in ansatz.segments:
        degree = problem.lmax + max(family.kmax for family in ansatz.families_on(segment))
        count = degree // (2 * _DEGREES_PER_PANEL) + 2
        angles, start, end = np.pi / 4 * np.arange(1, 2 * count) / count, segment.start, segment.end
        if end is None:
            marks = float(start) * np.tan(angles) ** 2
            yield start, Stretch(float(start), 1, marks.tolist(), powers[start], decay)
            continue
        for anchor, sign, share in ((start, 1, _MEETING), (end, -1, 1 - _MEETING)):
            marks = float(end - start) * share * np.append(2 * np.sin(angles[: count - 1]) ** 2, 1)
            yield anchor, Stretch(float(anchor), sign, marks.tolist(), powers[anchor])
