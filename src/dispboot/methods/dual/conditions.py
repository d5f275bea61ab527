"""What an outer bound makes of a question's conditions, and of waves at single energies.

The bound is an integral over the energies. A condition at one energy, such as the value of a
wave, has no weight in it, and we have no sum rule for a zero of S_l. Both are left out, which keeps
the bound valid. A wave at one energy in the goal adds the most that its unitarity disc allows. No
sum rule can improve on that, since a narrow resonance takes the wave anywhere on its circle.

A wave sqrt(1 - 4/s) a_l = r + i h adds v h + u r to a sum rule, where v and u are its weights in
that rule. The bound takes the most that this can be in the unitarity disc. With a condition on a
range of energies, it takes the most in the part of the disc that is left (`physics.bands`).
"""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

import numpy as np

from dispboot.methods.problem import Problem
from dispboot.physics.bands import Confinement, furthest
from dispboot.physics.flavours import crossing_matrix, wave_words
from dispboot.physics.goals import Weights
from dispboot.physics.kinematics import THRESHOLD, phase_space
from dispboot.physics.observables import Length, Observable, WaveBelow, WavePart, expanded
from dispboot.physics.questions import Question, is_of_a_threshold_pole
from dispboot.physics.theory import Theory
from dispboot.solvers.disc_program import disc_bound


def is_forward(length: Length) -> bool:
    """Tell whether the forward line gives this scattering length, as it does for S and P waves."""
    return length.spin < 2


def _lack_of_rule(observable: Observable, theory: Theory) -> str:
    """Return why the lines cannot give a sum rule for an observable, or "" if they can."""
    t = observable.s if isinstance(observable, WaveBelow) else Fraction(0)
    if isinstance(observable, Length) and not is_forward(observable):
        t, isospin = THRESHOLD, observable.isospin
        if isospin is not None and min(crossing_matrix(theory.flavours)[isospin]) < 0:
            return f"{observable} is no positive sum of absorptive parts, and has no sum rule here"
    if t < theory.t_limit or theory.t_limit == THRESHOLD:
        return ""
    return f"{observable} needs the relation at t = {float(t):g}, beyond the lightest spinning pole"


def lack_of(problem: Problem, question: Question) -> str:
    """Return why the goal has no sum rule, or "" if it has one."""
    causes = (_lack_of_rule(own, problem.theory) for own in expanded(question.maximise))
    return next(filter(None, causes), "")


def used_sums(question: Question, theory: Theory) -> list[int]:
    """Return the indices among `Question.sums` of those that get a Lagrange multiplier.

    A lower limit on scattering lengths is of no use, since they can always be raised.
    """
    sums = [expanded(weights) for weights, _ in question.sums]

    def is_idle(index: int) -> bool:
        lowers = all(isinstance(own, Length) and w < 0 for own, w in sums[index].items())
        is_implied = is_of_a_threshold_pole(question.sums[index][0])
        return is_implied or (index >= len(question.hold) and lowers)

    usable = (i for i, own in enumerate(sums) if not any(_has_no_rule(o, theory) for o in own))
    return [index for index in usable if not is_idle(index)]


def used_confinement(question: Question) -> Confinement:
    """Return the question's confinement without the bands that have only one energy."""
    bands = question.confinement.bands
    return replace(question.confinement, bands=tuple(b for b in bands if len(b.energies) > 1))


def left_out(question: Question, theory: Theory) -> str:
    """Return a clause that names the conditions which the bound does not use, or "" if none."""
    sums = (weights for weights, _ in question.sums)
    names = [
        "the resonances" if any(own.is_auxiliary for own in quantity.terms) else str(quantity)
        for weights in sums
        for quantity in weights
        if any(_has_no_rule(own, theory) for own in quantity.terms)
    ]
    lone = [band for band in question.confinement.bands if len(band.energies) == 1]
    names += (f"the one phase shift of {wave_words(b.spin, b.isospin)}" for b in lone)
    listed = " and ".join(dict.fromkeys(names))
    return listed and f"the outer bound leaves out {listed}, for lack of a sum rule"


def _has_no_rule(observable: Observable, theory: Theory) -> bool:
    return isinstance(observable, WavePart) or bool(_lack_of_rule(observable, theory))


def best_waves(goal: Weights, confinement: Confinement) -> dict[Observable, float]:
    """Return the values of the goal's waves at single energies that make it largest.

    They are NaN if the confinement allows the wave nothing at that energy.
    """
    weights: defaultdict[WavePart, dict[str, float]] = defaultdict(dict)
    for own, weight in expanded(goal).items():
        if isinstance(own, WavePart):
            weights[replace(own, part="Re")][own.part] = weight
    values: dict[Observable, float] = {}
    for at, parts in weights.items():
        planes = confinement.half_planes(
            np.array([float(at.s)]), np.array(at.spin), at.isospin or 0
        )
        h, r = furthest(planes, *(np.array([parts.get(part, 0.0)]) for part in ("Im", "Re")))
        wave = {"Im": h.item(), "Re": r.item()}
        values |= {replace(at, part=p): wave[p] / phase_space(float(at.s - 4)) for p in parts}
    return values


def gain_of_waves(question: Question) -> float:
    """Return the most that the goal's waves at single energies can add to it."""
    goal, best = expanded(question.maximise), best_waves(question.maximise, question.confinement)
    return math.fsum(goal[own] * value for own, value in best.items())


def confined_terms(
    confinement: Confinement,
    s: np.ndarray,
    spins: np.ndarray,
    channels: np.ndarray | int,
    forms: tuple[np.ndarray, np.ndarray],
    doubt: np.ndarray | float = 0.0,
) -> np.ndarray:
    """Return the term of each wave, whose weights v and u are the `forms`. All arrays broadcast.

    `doubt` is how far u may be off. Since |r| <= 1, that adds no more than itself to a term.
    """
    v, u = forms
    terms = disc_bound(v, np.abs(u) + doubt)
    if not confinement:
        return terms
    *waves, doubt = (np.broadcast_to(own, terms.shape) for own in (s, spins, channels, doubt))
    near = confinement.confines(*waves)
    planes = confinement.half_planes(*(own[near] for own in waves))
    h, r = furthest(planes, v[near], u[near])
    terms[near] = np.fmin(terms[near], v[near] * h + u[near] * r + doubt[near])
    return terms
