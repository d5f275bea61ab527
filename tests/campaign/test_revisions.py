"""A stage whose numbers change must raise its revision, or stored results would stay stale.

After raising one, run this file with `python` to record the new numbers. It never replaces those
of a revision that is on record.
"""

import json
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dispboot import Amplitude
from dispboot.analysis import curves
from dispboot.analysis.audit import audit
from dispboot.analysis.convergence import judge
from dispboot.analysis.outer.directions import Tangent, next_directions
from dispboot.analysis.record import record_of
from dispboot.analysis.refine import solve_refined
from dispboot.analysis.regge import regge_frame
from dispboot.analysis.sweep import Sweep, round_sizes
from dispboot.assembly.build import assemble
from dispboot.config.settings import AnalysisSettings
from dispboot.identity import REVISIONS
from dispboot.methods import method_of, outer_of
from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.tables.compute import table_transform
from dispboot.physics.problem import Particle, Problem, Split
from dispboot.solvers.embedded import solve
from dispboot.solvers.program import Task

RECORD = Path(__file__).with_name("revisions.json")
PARTICLES = (Particle("a", Fraction(1)), Particle("b", Fraction(3), 2, 2))
SPLITS = (Split(Fraction(10), Fraction(1, 2), 3),)
PROBLEMS = [
    Problem(6, 4, Fraction(12), 20, 16, grid="auto"),
    Problem(
        4, 3, Fraction(12), 24, 16, subtraction="tied", t_window=Fraction(2), particles=PARTICLES
    ),
    Problem(4, 3, Fraction(32), 30, 12, grid="clustered", splits=SPLITS),
    Problem(method="rho", nmax=3, lmax=4, ns=16),
]
OUTER = Problem(0, method="dual", nt=4, nmax=6, particles=PARTICLES[:1])
HIGHEST = Task({"g0": 1.0})


def mixed(values):
    """One number that every entry moves."""
    values = np.ravel(values)
    return float(values @ np.cos(np.arange(len(values))))


@cache
def assembled(problem):
    return assemble(method_of(problem).rows())


def solved(problem, task=HIGHEST):
    assembly = assembled(problem)
    return record_of(assembly, "", "embedded", task, solve(assembly.program, task))


def table():
    for problem in PROBLEMS[:3]:
        transform = table_transform(problem, method_of(problem).bits())
        yield mixed(
            [transform.rows(grids.energies(problem), t).to_floats() for t in grids.t_nodes(problem)]
        )


def program():
    """Products of rows, which are the same in any orthonormal unknowns."""
    for problem in PROBLEMS:
        found = assembled(problem).program
        forms = np.array([np.concatenate(found.forms(y), axis=None) for y in np.eye(found.size)])
        rows = np.array([found.observables[name] for name in problem.observables])
        yield from (mixed(found.curvature), mixed(1 / found.upper))
        yield mixed(rows @ np.linalg.solve(forms @ forms.T, forms))


def solves():
    yield from (solved(problem).values["g0"] for problem in PROBLEMS)
    yield solve_refined(assembled(PROBLEMS[0]), "", HIGHEST, 1e-2, 20).values["g0"]
    records = []
    for count in round_sizes(8):
        records += [solved(PROBLEMS[0], t) for t in Sweep(("g0", "g2"), [], records).tasks(count)]
    yield from (record.values["g0"] for record in records)


def audits():
    for problem in PROBLEMS:
        (report,) = audit([solved(problem)])
        yield from (report.pop("audit"), " ".join(sorted(report)))
        yield from (report[name] for name in sorted(report))


def summaries():
    amplitude = Amplitude(solved(PROBLEMS[0]))
    yield curves.cross_section_frame(amplitude, 12)["sigma"].median()
    yield curves.phase_shift_frame(amplitude, [0], 12)["delta"].iloc[-1]
    yield regge_frame(amplitude, AnalysisSettings(fit_s=(9, 12)))["slope"].iloc[0]
    for values in ([2.0, 2.005, 2.006], [2.0, 2.1, 2.2], [2.0, 1.7, 1.2]):
        rows = pd.DataFrame({"goal": "max g0", "lmax": [8, 12, 16], "value": values})
        found = judge(rows.assign(status="optimal", audit="ok"))
        yield from (found.verdict, found.spread, found.advice)


@cache
def functionals():
    method = outer_of(OUTER)
    return [method.search(Task(weights)) for weights in ({"g0": 1.0}, {"g_a": 1.0})]


def searches():
    yield from (functional.objective for functional in functionals())
    ends = [((1, 0), (3, 0.1)), ((-1, 0), (-7, 0.9)), ((0, 1), (-6, 1)), ((0, -1), (0, 0))]
    yield mixed(next_directions([Tangent(*map(np.array, end)) for end in ends], 4))


def evaluations():
    yield from (outer_of(OUTER).evaluate(functional).limit for functional in functionals())


def proofs():
    """The stored certificate's proof is tested with the verifier."""
    for functional in functionals():
        limit = outer_of(OUTER).evaluate(functional).limit
        effort = outer_of(OUTER).certificate(functional, limit, {})["effort"]
        yield from map(float, effort.values())


# In the order of the pipeline, each with how closely rounding lets it be repeated.
STAGES = {
    "table": (table, 1e-12),
    "program": (program, 1e-8),
    "solve": (solves, 1e-4),
    "audit": (audits, 1e-2),
    "summary": (summaries, 1e-3),
}
# Outer bounds follow from none of those.
OUTER_STAGES = {"search": (searches, 1e-3), "evaluation": (evaluations, 1e-3)}
OUTER_STAGES["proof"] = (proofs, 0.1)
CHAINS = [list(STAGES), list(OUTER_STAGES)]
STAGES |= OUTER_STAGES


def key_of(stage):
    """A stage's numbers may change with the revisions before it too."""
    (chain,) = (chain for chain in CHAINS if stage in chain)
    before = chain[: chain.index(stage) + 1]
    return f"{stage} {'.'.join(str(REVISIONS[name]) for name in before)}"


def test_every_stage_is_held_to_its_numbers():
    assert list(REVISIONS) == list(STAGES)


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_gives_the_numbers_of_its_revision(stage):
    recorded, (numbers, error) = json.loads(RECORD.read_text()), STAGES[stage]
    assert key_of(stage) in recorded, f"run python {__file__}"
    close = partial(pytest.approx, rel=error, abs=error / 10, nan_ok=True)
    expected = [x if isinstance(x, str) else close(x) for x in recorded[key_of(stage)]]
    assert list(numbers()) == expected, f"raise REVISIONS[{stage!r}] in dispboot.identity"


if __name__ == "__main__":
    known = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    now = {key_of(s): known.get(key_of(s)) or list(numbers()) for s, (numbers, _) in STAGES.items()}
    RECORD.write_text(json.dumps(now, indent=1) + "\n")
