"""Check solutions from their stored unknowns, with more bits than their table had.

Nothing here reads a table, a whitening or a program: the integrals are done again, with
another quadrature, for the solutions' own discontinuities.
"""

import json
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dispboot.audit import flags, known
from dispboot.audit.optimality import Forms, optimality
from dispboot.cluster.forks import fork_count, in_forks
from dispboot.methods import primal_of
from dispboot.methods.interface import PrimalMethod
from dispboot.methods.rows import ProblemRows
from dispboot.physics.unitarity import DiscForms
from dispboot.precision.fixed import Fixed, low_for, stack
from dispboot.precision.products import matmul
from dispboot.solvers.program import DUAL_ALLOWANCE, TOLERANCE
from dispboot.solving import unitarity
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
)

_EXTRA_BITS = 21
# Beyond this, a solution is not the optimum of the program that it claims to solve.
_ACCURACY = 1e-5
# From this on, a violation of unitarity or crossing would show in a plot of the amplitude.
_NOTABLE = 0.05


def audit_files(files: Sequence[Path], summary: Path, root: Path) -> None:
    """Each solution keeps its report. `summary` has them all, by their paths from `root`."""
    records, reports = [read_record(path) for path in files], {}
    for path, record, report in zip(files, records, audit(records), strict=True):
        if report:
            keep_audit(path, report)
            # The objective ties a report to the solve that it is about.
            objective = record.solution.primal_objective
            reports[path.relative_to(root).as_posix()] = {"objective": objective, **report}
    write_text(summary, json.dumps({"format_version": 1} | reports, indent=1))


def audit(records: Sequence[Record]) -> list[dict[str, Any]]:
    """The figures of each solution of one problem; none for one that is not optimal."""
    solved = [record for record in records if record.extremum]
    reports = iter(_figures(solved) if solved else ())
    found = [next(reports) if record.extremum else {} for record in records]
    return [
        {"audit": flags.joined(_flags(record, figures)), **figures} if figures else {}
        for record, figures in zip(records, found, strict=True)
    ]


def _figures(solved: Sequence[Record]) -> list[dict[str, float]]:
    method = primal_of(solved[0].problem.without_overrides())
    bits = max(solved[0].bits, method.bits()) + _EXTRA_BITS
    extrema = [record.extremum for record in solved if record.extremum]
    certificates = [extremum.certificate for extremum in extrema if extremum.certificate]
    # Any one probe serves all solutions of a problem. It is the last column.
    probes = [certificate.probe for certificate in certificates[:1]]
    unknowns = stack([extremum.unknowns for extremum in extrema] + probes, axis=1)
    rows = method.rows(bits).reporting(own for record in solved for own in record.values)
    samples = _Samples(method, rows, unknowns, certificates)

    columns = samples.violations() | samples.residuals
    return [
        {key: float(row[index]) for key, row in columns.items()} | samples.claims(record, index)
        for index, record in enumerate(solved)
    ]


class _Samples:
    """The forms of some unknowns, at the energies that were imposed and at those between."""

    def __init__(
        self,
        method: PrimalMethod,
        rows: ProblemRows,
        unknowns: Fixed,
        certificates: Sequence[Certificate],
    ) -> None:
        self._grid, self._linear = rows.grid(), rows.linear_grid()
        between = unitarity.between(rows, self._grid, 2)
        self._below = unitarity.below(rows)
        forward = rows.forward_grid()
        self._imposed_forward = len(forward) if rows.imposes_forward else 0
        forward += unitarity.between(rows, [rows.smax, *forward], 2)
        above = unitarity.above(rows, self._linear, 2) + unitarity.beyond(self._linear)
        added = [s for certificate in certificates for s in certificate.added_energies]
        added_linear = [s for certificate in certificates for s in certificate.added_linear]
        self._off_grid = {*between, *added}.difference(self._grid)
        self._discs_at = _places(sorted({*self._grid, *self._off_grid, *self._below}))
        self._bounded_at = _places([*self._linear, *above, *added_linear])
        # A form must be the more exact the larger its multiplier is.
        weights = [(c.duals.lower + c.duals.upper).max(initial=1) for c in certificates]
        places = 64 + math.frexp(max(weights, default=1))[1]
        shares = _shares(list(self._discs_at), method.seam)
        *discs, self.residuals, (_, observables), self._bounded, forward_forms = in_forks(
            [
                *(partial(unitarity.disc_forms, rows, share, unknowns) for share in shares),
                partial(method.residuals, rows.bits, unknowns),
                rows.observables,
                partial(unitarity.bounded_forms, rows, list(self._bounded_at), unknowns, places),
                partial(rows.forward_forms, forward, unknowns),
            ]
        )
        self._forward = forward_forms.to_floats()
        self._discs = DiscForms.joined(discs)
        observed = matmul(observables, unknowns, low_for(rows.bits)).to_floats()
        self._observed = dict(zip(rows.reported, observed, strict=True))
        self._full, self._tail = self._discs.violation(), self._bounded.violation()

    def violations(self) -> dict[str, np.ndarray]:
        """Off the grids, for each column."""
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
        return {key: values.max(axis=0, initial=0) for key, values in parts.items()}

    def claims(self, record: Record, column: int) -> dict[str, float]:
        """Whether a column has the record's values, keeps its constraints, and is optimal."""
        assert record.extremum
        certificate, grid, linear = record.extremum.certificate, self._grid, self._linear
        if certificate:
            grid, linear = (
                [*grid, *certificate.added_energies],
                [*linear, *certificate.added_linear],
            )
        discs, bounded = [self._discs_at[s] for s in grid], [self._bounded_at[s] for s in linear]
        own = self._forms(discs, bounded, column)
        errors = [_apart(own.observables[name], value) for name, value in record.values.items()]
        held = [_apart(own.combination(weights), value) for weights, value in record.question.hold]
        broken = [*self._full.scaled[discs, column], *self._tail.scaled[bounded, column], *held]
        broken += list(-own.forward)
        figures = {"value_error": float(np.max(errors)), "grid_violation": float(np.max(broken))}
        if not certificate:
            value = own.combination(record.question.maximise)
            return figures | {"optimality_gap": _apart(record.solution.dual_objective, value)}
        lower, upper = (b[bounded, :, 0].T for b in (self._bounded.lower, self._bounded.upper))
        return figures | optimality(record, own, self._forms(discs, bounded, -1), lower, upper)

    def _forms(self, discs: list[int], bounded: list[int], column: int) -> Forms:
        p, r = self._discs.p[discs, :, column].T, self._discs.r[discs, :, column].T
        return Forms(
            p,
            self._discs.curvature[discs, :, 0].T * p,
            r,
            self._bounded.values[bounded, :, column].T,
            {name: float(row[column]) for name, row in self._observed.items()},
            self._forward[: self._imposed_forward, :, column].ravel(),
        )


def _shares(energies: list[Fraction], seam: Fraction | None) -> list[list[Fraction]]:
    """Divide rising energies among the cores. The projected ones share work, and stay together."""
    collocated = [s for s in energies if seam is None or s <= seam]
    size = math.ceil(len(collocated) / fork_count())
    shares = [collocated[start : start + size] for start in range(0, len(collocated), size)]
    return [share for share in (*shares, energies[len(collocated) :]) if share]


def _places(energies: list[Fraction]) -> dict[Fraction, int]:
    return {energy: index for index, energy in enumerate(dict.fromkeys(energies))}


def _apart(found: float, claimed: float) -> float:
    return abs(found - claimed) / (1 + abs(claimed))


def _flags(record: Record, figures: dict[str, float]) -> list[str]:
    """A figure that is NaN does not pass."""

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
        flags.LOOSE_TAIL: not within(_NOTABLE, "above_violation"),
        flags.OPEN_THRESHOLD: not figures.get("threshold_violation", 0.0) < _NOTABLE,
        flags.NEGATIVE_CROSS_SECTION: not figures.get("forward_violation", 0.0) < _NOTABLE,
        flags.BROKEN_CROSSING: defect >= _NOTABLE,
        flags.UNTESTED_CROSSING: math.isnan(defect),
    }
    found = [flag for flag, is_raised in raised.items() if is_raised]
    # The values of a refuted solution mean nothing, so they are compared with nothing.
    return found if flags.refutes(flags.joined(found)) else found + known.evident_flags(record)
