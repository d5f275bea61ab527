"""Check solutions from their stored unknowns, with more bits than their table had.

Nothing here reads a table, a whitening or a program: the integrals are done again, with another
quadrature, for the solutions' own discontinuities. A solution's *report* has its flags under the
key `audit`, and its *figures*, which "The audit" in docs/audit.md defines.

All solutions of one problem are checked together, as the columns of one array of unknowns.
"""

import json
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dispboot.audit import flags, known
from dispboot.audit.optimality import Forms, optimality
from dispboot.cluster.forks import fork_count, in_forks
from dispboot.methods import primal_of
from dispboot.methods.rows import ProblemRows
from dispboot.physics.bands import Confinement, slacks
from dispboot.physics.questions import Question
from dispboot.physics.unitarity import DiscForms, scaled_wave
from dispboot.precision.fixed import Fixed, low_for, stack
from dispboot.precision.products import matmul
from dispboot.solvers.program import DUAL_ALLOWANCE, TOLERANCE
from dispboot.solving import unitarity
from dispboot.solving.limits import Planes, limit_values
from dispboot.solving.record import Certificate, Record, keep_audit, read_record
from dispboot.storage import write_text

AUDIT_COLUMNS = (
    "audit",
    "value_error",
    "grid_violation",
    "between_violation",
    "between_scaled",
    "above_violation",
    "above_scaled",
    "wave_sum_mismatch",
    "wave_sum_mismatch_edge",
    "crossing_defect",
    "db",
    "db_edge",
    "crossing_scaled",
    "optimality_gap",
    "multiplier_error",
    "projection_mismatch",
    "projection_mismatch_edge",
    "threshold_violation",
    "forward_violation",
    "band_violation",
)

# The audit works with one more limb (`precision.fixed`) than the solve had, so that a lack of
# precision in the solve shows.
_EXTRA_BITS = 21
# With an error beyond this, a solution is not the optimum of the program that it claims to solve.
# The value is empirical, and leaves room for the error of a loose solve.
_ACCURACY = 1e-5
# From this on, a violation of unitarity or crossing would show in a plot of the amplitude.
_NOTABLE = 0.05


def audit_files(
    files: Sequence[Path],
    summary: Path,
    root: Path,
    judge: Callable[[Sequence[Record]], list[dict[str, Any]]] | None = None,
) -> None:
    """Audit the solutions of one problem, and put each report into the solution's own file.

    The file `summary` gets all the reports, each under its solution's path from `root`.
    A `judge` takes the place of `audit`, as the check of inner bounds does.
    """
    records, reports = [read_record(path) for path in files], {}
    for path, record, report in zip(files, records, (judge or audit)(records), strict=True):
        if report:
            keep_audit(path, report)
            # The objective ties a report to the solve that it is about.
            objective = record.solution.primal_objective
            reports[path.relative_to(root).as_posix()] = {"objective": objective, **report}
    write_text(summary, json.dumps({"format_version": 1} | reports, indent=1))


def audit(records: Sequence[Record]) -> list[dict[str, Any]]:
    """Return the report on each solution of one problem: empty, if the solve is not optimal."""
    solved = [record for record in records if record.extremum]
    reports = map(_report, solved, _figures(solved) if solved else ())
    return [next(reports) if record.extremum else {} for record in records]


def _figures(solved: Sequence[Record]) -> list[dict[str, float]]:
    """Return the figures of each of these optimal solutions."""
    # The audit must not inherit a precision or a number of nodes that the user set too low.
    method = primal_of(solved[0].problem.without_overrides())
    bits = max(solved[0].bits, method.bits()) + _EXTRA_BITS
    extrema = [record.extremum for record in solved if record.extremum]
    certificates = [extremum.certificate for extremum in extrema if extremum.certificate]
    # Any one probe serves all solutions of a problem. It is the last column.
    probes = [certificate.probe for certificate in certificates[:1]]
    unknowns = stack([extremum.unknowns for extremum in extrema] + probes, axis=1)
    rows = method.rows(bits).reporting(own for record in solved for own in record.values)
    samples = _Samples(rows, unknowns, certificates)

    columns = samples.violations(solved[0].question.confinement) | samples.residuals
    return [
        {key: float(row[index]) for key, row in columns.items()} | samples.claims(record, index)
        for index, record in enumerate(solved)
    ]


class _Samples:
    """The forms of the unknowns [unknown, column], at the imposed energies and between them.

    `certificates` are those of the solutions, and say which energies refinement added. The
    "forward" forms are the sums of Im M above smax, of `ProblemRows.forward_forms`.
    """

    def __init__(
        self, rows: ProblemRows, unknowns: Fixed, certificates: Sequence[Certificate]
    ) -> None:
        method, self._rows = primal_of(rows.problem), rows
        self._grid, self._linear = rows.grid(), rows.linear_grid()
        # Each grid is sampled at its own energies and half-way between them.
        between = unitarity.between(rows, self._grid, 2)
        self._below = unitarity.below(rows)
        forward = rows.forward_grid()
        self._imposed_forward = len(forward) if rows.imposes_forward else 0
        forward += unitarity.between(rows, [rows.smax, *forward], 2)
        above = unitarity.above(rows, self._linear, 2) + unitarity.beyond(self._linear)
        added = [s for certificate in certificates for s in certificate.added_energies]
        added_linear = [s for certificate in certificates for s in certificate.added_linear]
        self._off_grid = {*between, *added}.difference(self._grid)
        # These give each energy's index in the arrays of forms.
        self._discs_at = _places(sorted({*self._grid, *self._off_grid, *self._below}))
        self._bounded_at = _places([*self._linear, *above, *added_linear])
        # The test of optimality multiplies a form's error by its multiplier, so a form needs as
        # many more bits as the largest multiplier has.
        weights = [(c.duals.lower + c.duals.upper).max(initial=1) for c in certificates]
        places = unitarity.FORM_PLACES + math.frexp(max(weights, default=1))[1]
        batches = _batches(list(self._discs_at), method.seam)
        *discs, self.residuals, (_, observables), self._bounded, forward_forms = in_forks(
            [
                *(partial(unitarity.disc_forms, rows, batch, unknowns) for batch in batches),
                partial(method.residuals, rows.bits, unknowns),
                rows.observables,
                partial(unitarity.bounded_forms, rows, list(self._bounded_at), unknowns, places),
                partial(rows.forward_forms, forward, unknowns),
            ]
        )
        self._forward = forward_forms.to_floats()
        self._discs = own = DiscForms.joined(discs)
        self._waves = scaled_wave(own.curvature, own.p, own.r)
        observed = matmul(observables, unknowns, low_for(rows.bits)).to_floats()
        self._observed = dict(zip(rows.reported, observed, strict=True))
        self._full, self._tail = self._discs.violation(), self._bounded.violation()

    def violations(self, confinement: Confinement) -> dict[str, np.ndarray]:
        """Return the figures for unitarity away from the problem's own grids, each as [column]."""
        between, linear = [self._discs_at[s] for s in self._off_grid], len(self._linear)
        parts = {
            "between_violation": self._full.physical[between],
            "between_scaled": self._full.scaled[between],
            "above_violation": self._tail.physical[linear:],
            "above_scaled": self._tail.scaled[linear:],
        }
        if self._below:
            below = [self._discs_at[s] for s in self._below]
            parts["threshold_violation"] = self._full.physical[below]
        if len(self._forward):
            parts["forward_violation"] = -self._forward[:, 0]
        if confinement:
            s, waves = np.array(list(self._discs_at), float), self._waves
            planes = confinement.half_planes(s[:, None], np.array(self._rows.problem.spins))
            excess = -slacks(planes[:, :, None], waves.imag, waves.real)
            parts["band_violation"] = excess.max(axis=(1, 3))
        return {key: values.max(axis=0, initial=0) for key, values in parts.items()}

    def claims(self, record: Record, column: int) -> dict[str, float]:
        """Return the figures that test what a record claims of the unknowns in this column.

        The claims are that they have its values, keep its constraints, and are optimal.
        """
        assert record.extremum
        certificate, grid, linear = record.extremum.certificate, self._grid, self._linear
        if certificate:
            grid = [*grid, *certificate.added_energies]
            linear = [*linear, *certificate.added_linear]
        discs, bounded = [self._discs_at[s] for s in grid], [self._bounded_at[s] for s in linear]
        question, planes = record.question, Planes.of(record.question, self._rows)
        forms_of = partial(self._forms, discs, bounded, question, planes)
        own, limits = forms_of(column), limit_values(question, planes)
        errors = [_apart(own.observables[name], value) for name, value in record.values.items()]
        held = [_apart(own.combination(weights), value) for weights, value in record.question.hold]
        broken = [*self._full.scaled[discs, column], *self._tail.scaled[bounded, column], *held]
        broken += [*-own.forward, *(own.limited - limits) / (1 + np.abs(limits))]
        figures = {"value_error": float(np.max(errors)), "grid_violation": float(np.max(broken))}
        if not certificate:
            # Without multipliers, all that can be compared is the bound that the solver reported.
            value = own.combination(record.question.maximise)
            return figures | {"optimality_gap": _apart(record.solution.dual_objective, value)}
        ranges = tuple(b[bounded, :, 0].T for b in (self._bounded.lower, self._bounded.upper))
        return figures | optimality(record, own, forms_of(-1), ranges, limits)

    def _forms(
        self, discs: list[int], bounded: list[int], question: Question, planes: Planes, column: int
    ) -> Forms:
        """Return one column's forms, at the energies with the indices `discs` and `bounded`."""
        p, r = self._discs.p[discs, :, column].T, self._discs.r[discs, :, column].T
        observed = {name: float(row[column]) for name, row in self._observed.items()}
        sums = [sum(w * own.value_in(observed) for own, w in q.items()) for q, _ in question.limits]
        waves = self._waves[planes.places_in(list(self._discs_at)), planes.waves, column]
        confined = planes.planes[:, 0] * waves.imag + planes.planes[:, 1] * waves.real
        return Forms(
            p,
            self._discs.curvature[discs, :, 0].T * p,
            r,
            self._bounded.values[bounded, :, column].T,
            observed,
            self._forward[: self._imposed_forward, :, column].ravel(),
            np.append(sums, confined),
        )


def _batches(energies: list[Fraction], seam: Fraction | None) -> list[list[Fraction]]:
    """Divide rising energies among the cores.

    The energies above `seam` are projected. They have much work in common, and so stay together.
    """
    collocated = [s for s in energies if seam is None or s <= seam]
    size = math.ceil(len(collocated) / fork_count())
    batches = [collocated[start : start + size] for start in range(0, len(collocated), size)]
    return [batch for batch in (*batches, energies[len(collocated) :]) if batch]


def _places(energies: list[Fraction]) -> dict[Fraction, int]:
    return {energy: index for index, energy in enumerate(dict.fromkeys(energies))}


def _apart(found: float, claimed: float) -> float:
    """Return the difference of two values, relative to 1 + the size of the claimed one."""
    return abs(found - claimed) / (1 + abs(claimed))


def _report(record: Record, figures: dict[str, float]) -> dict[str, Any]:
    """Return the figures with the flags that they raise. A figure that is NaN does not pass."""

    def within(limit: float, *names: str) -> bool:
        return all(figures.get(name, math.nan) < limit for name in names)

    defect = figures.get("crossing_scaled", 0.0)
    raised = {
        flags.INACCURATE: not within(_ACCURACY, "value_error", "grid_violation"),
        flags.NOT_OPTIMAL: not within(_ACCURACY, "optimality_gap"),
        flags.UNPROVEN: not within(_ACCURACY * DUAL_ALLOWANCE, "multiplier_error"),
        flags.LOOSE_SOLVE: record.solution.error > TOLERANCE,
        flags.THIN: record.thin and record.solver == "embedded",
        flags.COARSE_GRID: not within(_NOTABLE, "between_violation"),
        flags.LOOSE_BAND: not figures.get("band_violation", 0.0) < _NOTABLE,
        flags.LOOSE_TAIL: not within(_NOTABLE, "above_violation"),
        flags.OPEN_THRESHOLD: not figures.get("threshold_violation", 0.0) < _NOTABLE,
        flags.NEGATIVE_CROSS_SECTION: not figures.get("forward_violation", 0.0) < _NOTABLE,
        flags.BROKEN_CROSSING: defect >= _NOTABLE,
        flags.UNTESTED_CROSSING: math.isnan(defect),
    }
    found = [flag for flag, is_raised in raised.items() if is_raised]
    # The values of a refuted solution mean nothing, so they are compared with nothing.
    if flags.REFUTING.isdisjoint(found):
        found += known.evident_flags(record)
    return {"audit": flags.joined(found), **figures}
