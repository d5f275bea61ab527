"""Tables with outer bounds, from made-up findings and the code that tabulates real ones."""

import numpy as np
import pandas as pd

from dispboot.audit.findings import Finding
from dispboot.physics.goals import Goal, names_of
from dispboot.physics.observables import G0
from dispboot.tables.outer import OuterRows, Region, beside_bound, bound_row

FAILED = Finding("stalled", "no progress")
SOLVED = {"status": "optimal", "audit": "ok", "reason": "", "case": ""}
MAX_G0 = Goal("max", G0)


def found(bound, goal=MAX_G0, loose=False):
    limit = goal.sign * goal.quantity.as_solved(bound)
    return Finding("optimal", limit=limit, excess=0.03 if loose else 0, closed=not loose)


def table(rows, columns=()):
    frame = pd.DataFrame(rows)
    frame = frame.reindex(columns=list(dict.fromkeys([*frame, "audit", "case", *columns])))
    text = ["audit", "case"]
    return frame.astype(dict.fromkeys(text, object)).fillna(dict.fromkeys(text, ""))


def estimates(values, findings, goal=MAX_G0, **columns):
    rows = [
        beside_bound(SOLVED | {"goal": str(goal), "value": value}, goal, finding)
        for value, finding in zip(values, findings, strict=True)
    ]
    return table(rows, OuterRows.beside_columns).assign(**columns)


def outer_bounds(findings, goal=MAX_G0, **columns):
    rows = [bound_row(goal, finding) for finding in findings]
    return table(rows, ["value", "rigour"]).assign(is_outer=True, **columns)


def _circle(count):
    angles = np.arange(count) * 2 * np.pi / count
    return np.column_stack([np.cos(angles), np.sin(angles)]).round(12)


def region(axes, radius=1.0, sides=8, loose=(), failed=()):
    """Tangents of a circle about (1, 1), in solved units."""
    findings = []
    for side, normal in enumerate(_circle(sides)):
        maximise, limit = dict(zip(axes, normal, strict=True)), normal.sum() + radius
        finding = Finding("optimal", "", maximise, limit, 0, 0.03, side not in loose)
        findings.append(FAILED if side in failed else finding)
    return Region(axes, findings)


def corners(axes, **shape):
    return table(region(axes, **shape).rows(), [*names_of(axes), "rigour"])


def points(axes, radii, **shape):
    """An estimate's boundary beside that polygon."""
    solved = 1 + _circle(len(radii)) * np.array(radii)[:, None]
    rows = [
        SOLVED | {a.name: a.as_shown(x) for a, x in zip(axes, point, strict=True)}
        for point in solved
    ]
    return table(list(map(region(axes, **shape).beside, rows)), ["gap", *OuterRows.beside_columns])
