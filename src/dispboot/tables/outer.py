"""Outer bounds as rows of the tables: on their own, or beside estimates.

The bounds come from the findings of `audit.findings`. Beside an estimate, a row also gets the
relative *gap* by which the estimate lies inside its bound:

    for a goal               gap = sign (bound - estimate) / |bound|,
    for a boundary's point   gap = 1 - `Polygon.gauge` of the point,

where the sign is 1 for a maximum and -1 for a minimum. A negative or a wide gap raises a flag.
"Outer bounds" in docs/formats.md describes the columns.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from dispboot.audit import flags
from dispboot.audit.findings import Finding, read_checked
from dispboot.audit.known import ACCURACY, spectrum_flags
from dispboot.audit.rounding import shown_bound
from dispboot.methods.problem import Problem
from dispboot.physics.goals import Axes, Goal, names_of
from dispboot.solvers.program import Status
from dispboot.solving.shares import count_of
from dispboot.tables.polygon import Corner, Polygon
from dispboot.tables.rows import HAS_PROOF, CaseRows, Row, flagged, is_inner, noted
from dispboot.units import percent_text

CHECKED, CERTIFIED = "checked", "certified"
# Beside an estimate, `audit` is the estimate's own, and only this `reason` tells of a loose bound.
LOOSE_REASON = "its outer bound is loose"
# As a divisor, a value counts as at least this many of its quantity's units, since it may be 0.
NEGLIGIBLE = 1e-3
# A gap above this leaves the answer open. A sound estimate can be 15% inside a bound at nt 10.
_WIDE_GAP = 0.25
# A polygon with few directions lies much further outside the region, between its tangents.
_WIDE_GAP_TO_A_POLYGON = 0.5
# A point is past the polygon if its gap is below minus this. The factor is an empirical margin.
_POLYGON_ACCURACY = 10 * ACCURACY


class OuterRows(CaseRows):
    """The rows of one case's outer bounds, from the findings of its searches."""

    own_columns = ("rigour", "excess")
    beside_columns = ("dual", "dual_gap", "dual_status", "rigour")

    def bounds(self) -> list[Row]:
        rows = map(bound_row, self._study.goals, self._findings())
        return with_spectrum_flags(self._problem, rows)

    def boundary(self) -> list[Row]:
        return with_spectrum_flags(self._problem, self._region().rows())

    def beside_bounds(self, rows: Iterable[Row]) -> list[Row]:
        return list(map(beside_bound, rows, self._study.goals, self._findings()))

    def beside_boundary(self, rows: Iterable[Row]) -> list[Row]:
        return list(map(self._region().beside, rows))

    def _findings(self) -> list[Finding]:
        return [own for a in self._answers for own in read_checked(a.checks, count_of(a.asked))]

    def _region(self) -> "Region":
        assert self._study.axes
        return Region(self._study.axes, self._findings())


def with_spectrum_flags(problem: Problem, rows: Iterable[Row]) -> list[Row]:
    """Return an outer bound's rows, with the flags of its bound states on each that has a number.

    An estimate gets these flags from its audit instead.
    """
    raised, rows = spectrum_flags(problem), list(rows)
    for row in rows:
        if "audit" in row:
            row["audit"] = flags.joined(raised + flags.flags_in(row["audit"]))
    return rows


def bound_row(goal: Goal, finding: Finding) -> Row:
    """Return the row of an outer bound that stands on its own."""
    row = {"goal": str(goal), **_search_columns(finding)}
    if finding.optimal:
        row |= {"value": _value(goal, finding), "audit": flags.OK}
        if not finding.closed:
            row = noted(row | {"audit": flags.LOOSE_BOUND}, _looseness(finding))
        row = _with_rigour(row, [finding]) | _certificate_column(finding)
    return row


def beside_bound(row: Row, goal: Goal, finding: Finding) -> Row:
    """Return the row of an estimate, with its outer bound, the gap and any flag that follows."""
    row = row | {"dual_status": finding.status}
    if not finding.optimal:
        return _without_bound(row, finding)
    dual = _value(goal, finding)
    row = _with_rigour(row | {"dual": dual}, [finding]) | _certificate_column(finding)
    row = noted(row, finding.reason)
    if row["status"] == Status.OPTIMAL:
        unit = goal.quantity.unit
        gap = goal.sign * (dual - row["value"]) / max(abs(dual), NEGLIGIBLE * unit)
        solved, limit = (goal.quantity.as_solved(value) for value in (row["value"], dual))
        is_past = goal.sign * (solved - limit) > ACCURACY * (unit + abs(limit))
        is_wide = gap > _WIDE_GAP and _uses_all([finding]) and not row.get(HAS_PROOF)
        row = _with_gap(row, gap, f"its outer bound, {dual:.7g}", is_past, is_wide)
    return row if finding.closed else noted(row, f"{LOOSE_REASON}: {_looseness(finding)}")


class Region:
    """The outer polygon of a boundary, from the finding in each of its directions.

    A direction that failed is left out of the polygon, which then is larger but still holds.
    """

    def __init__(self, axes: Axes, findings: Sequence[Finding]) -> None:
        self._axes = axes
        self._found = [finding for finding in findings if finding.optimal]
        self._failed = [finding for finding in findings if not finding.optimal]
        self._polygon = Polygon(axes, [(self._normal(f), f.exact_limit) for f in self._found])
        self._corners = self._polygon.corners
        self._edges = [edge for corner in self._corners for edge in self._edges_at(corner)]

    def rows(self) -> list[Row]:
        """Return a row for each corner, counter-clockwise, and then for each failed direction.

        If some directions were found but make no polygon, one more row says why.
        """
        corners = sorted(map(self._corner_row, self._corners), key=lambda row: row["theta"])
        lacking = [] if self._corners or not self._found else [self._lack()]
        return corners + [
            _search_columns(finding) | self._normal_columns(finding)
            for finding in lacking + self._failed
        ]

    def beside(self, row: Row) -> Row:
        """Return the row of an estimate's point, with how far it lies inside the polygon."""
        if not self._corners:
            lack = self._lack()
            return _without_bound(row | {"dual_status": lack.status}, lack)
        row = _with_rigour(row | {"dual_status": str(Status.OPTIMAL)}, self._edges)
        row = noted(row, self._found[0].reason)
        if row["status"] != Status.OPTIMAL:
            return row
        if f"normal_{self._axes[0]}" in row:
            row["dual"] = float(self._polygon.support([row[f"normal_{x}"] for x in self._axes]))
        if len(self._corners) < 3:
            return row
        gap = 1 - self._polygon.gauge([axis.as_solved(row[axis.name]) for axis in self._axes])
        is_tight = not self._failed and _uses_all(self._edges)
        is_past, is_wide = gap < -_POLYGON_ACCURACY, is_tight and gap > _WIDE_GAP_TO_A_POLYGON
        return _with_gap(row, gap, "the outer polygon", is_past, is_wide)

    def _lack(self) -> Finding:
        """Return a finding whose status and reason say why there is no polygon."""
        if self._found and not self._polygon.is_open:
            return Finding(Status.INFEASIBLE, "the outer bounds leave no point")
        # An infeasible search says more than any other failure, so it comes first.
        first = min(self._failed, key=lambda finding: finding.status != Status.INFEASIBLE)
        if self._found and first.status != Status.INFEASIBLE:
            return Finding(first.status, "the directions that were found do not close a polygon")
        return first

    def _edges_at(self, corner: Corner) -> list[Finding]:
        """Return the findings of the edges that end and start at a corner, in that order.

        An edge on which a coupling vanishes comes from no search, and is left out.
        """
        return [self._found[edge] for edge in corner.edges if edge is not None]

    def _corner_row(self, corner: Corner) -> Row:
        """Return a corner's row. Its normal and search are those of the edge that starts there."""
        edges = self._edges_at(corner)
        x, y = [float(value) for value in corner.solved] - self._polygon.centre
        row = _search_columns(edges[-1]) if edges else {"status": str(Status.OPTIMAL)}
        row |= {"theta": math.atan2(y, x) % math.tau, "audit": flags.OK}
        row |= dict(zip(names_of(self._axes), map(float, corner.shown), strict=True))
        if corner.edges[1] is not None:
            row |= self._normal_columns(edges[-1]) | _certificate_column(edges[-1])
        if loose := [edge for edge in edges if not edge.closed]:
            row = noted(row | {"audit": flags.LOOSE_BOUND}, _looseness(loose[-1]))
        return _with_rigour(row, edges or self._edges)

    def _normal(self, finding: Finding) -> list[float]:
        return [finding.maximise.get(axis, 0.0) for axis in self._axes]

    def _normal_columns(self, finding: Finding) -> Row:
        normal = self._normal(finding)
        pairs = zip(self._axes, normal, strict=True) if any(normal) else ()
        return {f"normal_{axis}": part / math.hypot(*normal) for axis, part in pairs}


def _uses_all(findings: Sequence[Finding]) -> bool:
    """Tell whether no bound is loose or leaves out a condition, which could explain a wide gap."""
    return all(finding.closed and not finding.reason for finding in findings)


def _value(goal: Goal, finding: Finding) -> float:
    """Return the bound on the goal as it is shown. The search maximised a multiple of the goal."""
    size = Fraction(abs(goal.weights[goal.quantity]))
    return float(shown_bound(goal, finding.exact_limit / size))


def _with_rigour(row: Row, findings: Sequence[Finding]) -> Row:
    """Return the row with the `rigour` of a number that rests on all of these findings."""
    if findings and all(finding.certificate for finding in findings):
        return row | {"rigour": CERTIFIED}
    faults = [finding.unproved for finding in findings if finding.unproved]
    return (noted(row, f"not certified: {faults[0]}") if faults else row) | {"rigour": CHECKED}


def _certificate_column(finding: Finding) -> Row:
    return {"certificate": finding.certificate_file} if finding.certificate else {}


def _search_columns(finding: Finding) -> Row:
    names = ("reason", "excess", "solver", "bits", "iterations", "seconds")
    row = {name: getattr(finding, name) for name in names}
    return row | {"status": str(finding.status), "solution": finding.functional}


def _looseness(finding: Finding) -> str:
    if finding.excess < 0:
        return f"rounding has misled its search by {percent_text(-finding.excess)}"
    return f"it lies {percent_text(finding.excess)} outside what its search aimed at"


def _without_bound(row: Row, finding: Finding) -> Row:
    """Return the row of an estimate whose outer bound was not found, with the reason.

    If the search says that no amplitude exists, an estimate that found one is flagged.
    """
    if finding.status == Status.INFEASIBLE and row["status"] == Status.OPTIMAL:
        reason = "the search for an outer bound finds no amplitude that meets the conditions"
        return flagged(row, _flag_of_one_past(row), reason)
    if finding.reason == row.get("reason"):
        return row
    if finding.status == Status.INFEASIBLE:
        return noted(row, f"outer bound: {finding.reason or finding.status}")
    return noted(row, f"no outer bound: {finding.reason or finding.status}")


def _with_gap(row: Row, gap: float, bound: str, is_past: bool, is_wide: bool) -> Row:
    """Return the row with its gap, flagged if it lies past the bound or far inside it.

    `bound` is what the row's `reason` calls the bound.
    """
    row = row | {"dual_gap": gap if is_past else max(gap, 0.0)}
    if is_past:
        return flagged(row, _flag_of_one_past(row), f"it lies {percent_text(-gap)} past {bound}")
    # An outer bound knows nothing of a low order of subtraction, so there a wide gap can be real.
    # An inner bound holds however wide its gap is.
    if is_wide and row.get("order", 2) == 2 and not is_inner(row):
        return flagged(row, flags.WIDE_GAP, f"it lies {percent_text(gap)} inside {bound}")
    return row


def _flag_of_one_past(row: Row) -> str:
    """Return the flag of a value past an outer bound. For an inner bound, that is a bug."""
    return flags.CROSSED if is_inner(row) else flags.PAST_BOUND
