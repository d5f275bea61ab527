"""A search's last round as a program for SDPB.

One unknown for each disc's term, as the embedded solver has, would be ten thousand. So each term
is its tangent plane at the embedded solver's functional, plus one unknown that a panel shares.
SDPB chooses the functional among those for which these planes lie above the terms.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispboot.assembly.whitening import Whitening
from dispboot.methods.dual.columns import Columns, columns_of
from dispboot.methods.dual.functional import Functional, least_scale
from dispboot.methods.dual.limits import aim_of
from dispboot.methods.dual.observables import with_sum_rules
from dispboot.methods.dual.program import Posed
from dispboot.methods.dual.sample import Sample
from dispboot.precision.fixed import Fixed, low_for
from dispboot.solvers.disc_sum import DiscSum, disc_bound
from dispboot.solvers.program import Solution, Status, Task
from dispboot.solvers.sdpb.program import ExactProgram

_BITS = 84
_KEPT = 0.8


def kept_sample(
    columns: Columns, sample: Sample, margins: np.ndarray, y: np.ndarray
) -> dict[str, np.ndarray]:
    """What a functional keeps, so that its round can be posed again."""
    factors, shift = np.array(columns.whitening.factors), np.array(columns.whitening.shift)
    own = {"positions": sample.positions, "spins": sample.spins, "margins": margins, "y": y}
    return own | {"factors": factors, "shift": shift}


def posed(functional: Functional) -> tuple[ExactProgram, Task]:
    """Its unknowns are those of the search, then the panels' lifts."""
    search, kept = _posed_again(functional), functional.sample
    sample = Sample(search.columns.panels, kept["positions"], kept["spins"])
    scale = max(abs(functional.objective), least_scale(functional.question))
    allowed, lifts = aim_of(functional.problem) * scale, sample.panels.of(sample.positions)
    planes = _Planes(search.program(sample, kept["margins"]), kept["y"], allowed / 8, lifts)
    gain = Fixed.from_floats(-planes.total() / allowed, low_for(_BITS))
    return ExactProgram(_BITS, {"gain": gain}, planes.slabs), Task({"gain": 1.0})


class _Planes:
    """Tangent at y to the terms as the embedded solver smooths them, by `smoothing` in all."""

    def __init__(
        self, program: DiscSum, y: np.ndarray, smoothing: float, lifts: np.ndarray
    ) -> None:
        self._program, self._lifts, self._mu = program, lifts, smoothing / program.curvature.size
        units = np.stack([program.curvature, np.sqrt(program.curvature)], axis=1)
        v, u = ((program.forms(y) + program.offsets) / units).swapaxes(0, 1)
        # SDPB ends on the boundary. So a term that is small keeps most of its negative v.
        margins = _KEPT * np.maximum(-v, 0) * self._mu / (self._mu + disc_bound(v, u))
        self._offsets, v = program.offsets.copy(), v + margins
        self._offsets[:, 0] += program.curvature * margins
        self._pole_margins = _KEPT * (program.positive @ y + program.positive_offsets)
        smooth = disc_bound(v, np.hypot(u, self._mu))
        self._slopes = np.stack([smooth, u], axis=1) / (smooth - v)[:, None] / units
        self._heights = self._mu**2 / (smooth - v)
        # The other discs only need the sign of v.
        self._matters = smooth > self._mu / 1000
        self._lift_count = int(lifts.max()) + 1

    def total(self) -> np.ndarray:
        """The sum of the planes, without its constant."""
        own = self._program.adjoint(self._slopes * self._matters[:, None]) + self._program.cost
        return np.append(own, self._mu * np.bincount(self._lifts, self._matters.sum(axis=1)))

    def slabs(self) -> Iterator[Fixed]:
        program, low = self._program, low_for(_BITS)
        for index, matters in enumerate(self._matters):
            v, u = rows = self._affine(
                self._offsets[index], program.basis[index] @ program.lift[index]
            )
            p = (self._slopes[index, ..., None] * rows).sum(axis=0)
            p[:, 0] += self._heights[index]
            p[:, self._lifts[index] - self._lift_count] = self._mu
            last = program.curvature[index, :, None] * p - 2 * v
            discs = np.stack([p, u, last], axis=1)[matters]
            yield from (Fixed.from_floats(x, low) for x in (discs, -v[~matters, None]) if len(x))
        if len(program.positive):
            poles = self._affine(program.positive_offsets - self._pole_margins, program.positive)
            yield Fixed.from_floats(poles[:, None], low)

    def _affine(self, constants: np.ndarray, rows: np.ndarray) -> np.ndarray:
        lifts = np.zeros((*constants.shape, self._lift_count))
        return np.concatenate([constants[..., None], rows, lifts], axis=-1)


def answered(functional: Functional, solution: Solution) -> Functional:
    spent = replace(
        functional,
        solver="sdpb",
        iterations=solution.iterations,
        seconds=functional.seconds + solution.seconds,
    )
    if solution.y is None:
        # The program has a solution, whatever SDPB concluded.
        return replace(spent, status=Status.STALLED, reason=solution.reason, coefficients={})
    search = _posed_again(functional)
    y = solution.y[: len(functional.sample["y"])]
    return replace(
        spent,
        coefficients=search.columns.coefficients(search.weights(y)),
        multipliers=y[len(search.columns.names) :].tolist(),
        sample=functional.sample | {"y": y},
    )


def _posed_again(functional: Functional) -> Posed:
    problem, question, kept = functional.problem, functional.question, functional.sample
    whitening = Whitening(tuple(kept["factors"]), int(kept["shift"]))
    own = (
        functional.lines,
        problem.nmax,
        with_sum_rules(question),
        problem.theory.particles,
        functional.bits,
    )
    return Posed.of(problem, question, columns_of(*own, whitening))
