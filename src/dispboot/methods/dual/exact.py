"""A search's last round as a program for SDPB. See `solver: sdpb` under "Search" in docs/dual.md.

The round
---------
Each *disc* is one sampled energy and spin. The functional gives that wave's imaginary part h and
real part r the weights v and u, which are affine in the search's unknowns y. Here v includes the
disc's *margin*, the amount by which `repair` keeps it below zero. The round minimises

    cost . y + sum over discs of T,    T = v + sqrt(v**2 + u**2),

while the `positive` forms, one for each bound state, stay >= 0. `solvers.disc_sum` does so with an
unknown p >= T for each disc. That condition is the matrix inequality

    [[p, U], [U, k p - 2 V]] >= 0,    V = k v,    U = sqrt(k) u,

in which the disc's curvature k only sets the scale. But there are about ten thousand discs, and so
many unknowns are too many for SDPB.

Planes and lifts
----------------
So each p is replaced by a function of few unknowns, with the help of the embedded solver's solution
y_0. Much as that solver's barrier does, we round off the kink of T at v = u = 0, to

    T_mu = v + R,    R = sqrt(v**2 + u**2 + mu**2),

which exceeds T by at most mu. That is chosen so that all discs together stay well within the
allowed error. The disc's *plane* is the tangent to T_mu at y_0:

    p = h_0 v + r_0 u + mu**2 / R_0 + mu lift,    h_0 = 1 + v_0 / R_0,    r_0 = u_0 / R_0.

The index 0 marks values at y_0. The *lift* is a new unknown that moves the plane up or down. It is
shared by all discs of a *panel*, one of the few intervals of energy of `panels`. (It has nothing
to do with the matrix `DiscSum.lift`.) A disc whose term is negligible gets no plane, only v <= 0.

SDPB minimises cost . y + sum of p over y and the lifts, under the same matrix inequalities. The
point y_0 with no lifts meets them, so the program is feasible. T is convex, so it climbs above its
planes as y moves away from y_0, and the lifts must then pay for that. Whatever SDPB returns is a
functional like any other, and its bound comes from `evaluation`. The lambdas of confined waves
(`solvers.disc_cuts`) keep the values that the embedded solver gave them.

Further margins
---------------
The embedded solver ends a little inside its constraints, with each huge v safely negative. SDPB
ends on their boundary, where such a v would touch zero and be positive between the samples. So each
disc whose term is small gets a further margin, which is most of its -v_0 times mu / (mu + T).
The v_0 of its plane includes that margin. Each positive form likewise must keep most of its value
at y_0.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispboot.assembly.whitening import Whitening
from dispboot.methods.dual.columns import Columns, columns_of
from dispboot.methods.dual.functional import Functional, breaks_of, least_scale
from dispboot.methods.dual.limits import aim_of
from dispboot.methods.dual.observables import with_sum_rules
from dispboot.methods.dual.program import Posed
from dispboot.methods.dual.sample import Sample
from dispboot.precision.fixed import Fixed, low_for
from dispboot.solvers.disc_program import DiscSum, disc_bound
from dispboot.solvers.disc_sum import Minimum
from dispboot.solvers.program import Solution, Status, Task
from dispboot.solvers.sdpb.program import ExactProgram

# The program's entries are doubles, and are rounded to this many binary places. That is four limbs
# of `precision.fixed`, and keeps every digit of an entry above 2**-32.
_BITS = 84
# The values below are empirical.
# The further margins keep this share of the values at y_0. A larger share is safer between the
# samples, but leaves SDPB less room to improve on y_0.
_KEPT = 0.8
# The mu of all discs add up to the search's allowed error over this number. A larger mu leaves more
# room between the terms and their planes, but makes the planes' sum overstate that of the terms.
_SMOOTHING_DIVISOR = 8
# A disc whose T_mu is at most mu over this number has a very negative v, and adds next to nothing.
# It gets no plane, and only the cheaper condition v <= 0.
_NEGLIGIBLE_DIVISOR = 1000


def kept_sample(
    columns: Columns, sample: Sample, margins: np.ndarray, minimum: Minimum
) -> dict[str, np.ndarray]:
    """Return the arrays that are stored with a functional, so that its round can be posed again.

    They are the round's sample, margins and solution y, and the whitening that defines y.
    """
    factors, shift = np.array(columns.whitening.factors), np.array(columns.whitening.shift)
    own = {"positions": sample.positions, "spins": sample.spins, "margins": margins}
    own |= {"y": minimum.y} | ({"lambdas": minimum.lambdas} if len(minimum.lambdas) else {})
    return own | {"factors": factors, "shift": shift}


def posed(functional: Functional) -> tuple[ExactProgram, Task]:
    """Return SDPB's program and task for the round in which the embedded solver found `functional`.

    The unknowns are y and then the lifts. A task maximises, so its goal, the "gain", is minus the
    sum to be minimised. It is in units of the error that the search allows.
    """
    search, kept = _posed_again(functional), functional.sample
    sample = Sample(search.columns.panels, kept["positions"], kept["spins"])
    scale = max(abs(functional.objective), least_scale(functional.question))
    allowed, panels = aim_of(functional.problem) * scale, sample.panels.of(sample.positions)
    program = search.program(sample, kept["margins"])
    if "lambdas" in kept:
        program = replace(program, offsets=program.cuts.shifted(program.offsets, kept["lambdas"]))
    planes = _Planes(program, kept["y"], allowed, panels)
    gain = Fixed.from_floats(-planes.gradient() / allowed, low_for(_BITS))
    return ExactProgram(_BITS, {"gain": gain}, planes.slabs), Task({"gain": 1.0})


class _Planes:
    """The planes of all discs of `program` at its solution y, and the constraints that they enter.

    `allowed` is the absolute error that the search allows, and `panels` has the index of the panel
    of each sampled energy. The arrays over the discs are [energy, disc], or [energy, v or u, disc].
    """

    def __init__(self, program: DiscSum, y: np.ndarray, allowed: float, panels: np.ndarray) -> None:
        self._program, self._panels, self._lift_count = program, panels, int(panels.max()) + 1
        self._mu = allowed / _SMOOTHING_DIVISOR / program.curvature.size
        # The program's forms are V and U, which are these multiples of v and u.
        units = np.stack([program.curvature, np.sqrt(program.curvature)], axis=1)
        v, u = ((program.forms(y) + program.offsets) / units).swapaxes(0, 1)
        # The factor mu / (mu + T) is near 1 for a small term. It spares the large terms, for which
        # a margin would cost much.
        margins = _KEPT * np.maximum(-v, 0) * self._mu / (self._mu + disc_bound(v, u))
        self._offsets, v = program.offsets.copy(), v + margins
        self._offsets[:, 0] += program.curvature * margins
        self._pole_margins = _KEPT * (program.positive @ y + program.positive_offsets)
        # Here `smooth` is T_mu, and smooth - v is R. The slopes are h_0 and r_0 over the units, so
        # that they multiply V and U.
        smooth = disc_bound(v, np.hypot(u, self._mu))
        self._slopes = np.stack([smooth, u], axis=1) / (smooth - v)[:, None] / units
        self._heights = self._mu**2 / (smooth - v)
        self._has_plane = smooth > self._mu / _NEGLIGIBLE_DIVISOR

    def gradient(self) -> np.ndarray:
        """Return the coefficients of y and then of the lifts in cost . y + sum of the planes."""
        own = self._program.adjoint(self._slopes * self._has_plane[:, None]) + self._program.cost
        return np.append(own, self._mu * np.bincount(self._panels, self._has_plane.sum(axis=1)))

    def slabs(self) -> Iterator[Fixed]:
        """Yield the constraints in the layout of `ExactProgram`.

        Each energy gives the 2x2 matrices of its discs with a plane, and then -V >= 0 for its other
        discs. The positive forms come last.
        """
        program, low = self._program, low_for(_BITS)
        for energy, has_plane in enumerate(self._has_plane):
            rows = self._affine(self._offsets[energy], program.basis[energy] @ program.lift[energy])
            # These are the rows of V, U and p, each as [disc, column].
            (v, u), p = rows, (self._slopes[energy, ..., None] * rows).sum(axis=0)
            p[:, 0] += self._heights[energy]
            # The lifts are the last columns, so this index counts from the end.
            p[:, self._panels[energy] - self._lift_count] = self._mu
            last = program.curvature[energy, :, None] * p - 2 * v
            matrices, signs = np.stack([p, u, last], axis=1)[has_plane], -v[~has_plane, None]
            yield from (Fixed.from_floats(slab, low) for slab in (matrices, signs) if len(slab))
        if len(program.positive):
            poles = self._affine(program.positive_offsets - self._pole_margins, program.positive)
            yield Fixed.from_floats(poles[:, None], low)

    def _affine(self, constants: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Return forms with SDPB's columns: the constant, the `rows` in y, and 0 for each lift."""
        lifts = np.zeros((*constants.shape, self._lift_count))
        return np.concatenate([constants[..., None], rows, lifts], axis=-1)


def answered(functional: Functional, solution: Solution) -> Functional:
    """Return the functional of SDPB's `solution` to the program that `posed(functional)` gave.

    Its `objective` and `point` remain those of the embedded solver.
    """
    seconds = functional.seconds + solution.seconds
    spent = replace(functional, solver="sdpb", iterations=solution.iterations, seconds=seconds)
    if solution.y is None:
        # The program has a solution, so SDPB has stalled, even if it concluded that there is none.
        return replace(spent, status=Status.STALLED, reason=solution.reason, coefficients={})
    y = solution.y[: len(functional.sample["y"])]
    coefficients, multipliers = _posed_again(functional).combination(y)
    kept = functional.sample | {"y": y}
    return replace(spent, coefficients=coefficients, multipliers=multipliers, sample=kept)


def _posed_again(functional: Functional) -> Posed:
    """Return the functional's question in the same unknowns y that its search had."""
    problem, question, kept = functional.problem, functional.question, functional.sample
    whitening = Whitening(tuple(kept["factors"]), int(kept["shift"]))
    theory, breaks = problem.theory, breaks_of(problem, question)
    ruled, bits = with_sum_rules(question, theory), functional.bits
    columns = columns_of(functional.lines, problem.nmax, ruled, theory, bits, breaks, whitening)
    return Posed.of(problem, question, columns)
