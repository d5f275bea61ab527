"""A stage whose numbers change must raise its revision, or stored results would stay stale.

The numbers in revisions.json are regression values: the code gave them, and other tests say whether
they are right. After raising a revision, record the new ones with
`PYTHONPATH=tests/support python tests/campaign/test_revisions.py`. That never replaces those of a
revision that is on record.
"""

import json
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from problems import answered, assembled, fractional, rho_problem, swept
from problems import problem as dispersive
from reaches import reached
from stored_solutions import scaled

from dispboot import Amplitude
from dispboot.amplitudes import curves
from dispboot.amplitudes.regge import regge_frame
from dispboot.audit.inner import check
from dispboot.audit.solutions import audit
from dispboot.config.settings import AnalysisSettings
from dispboot.identity import REVISIONS
from dispboot.ladder.uncertainty import error_of
from dispboot.methods import method_of, outer_of
from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.tables.compute import table_transform
from dispboot.methods.dual.problem import DualProblem
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.observables import G0
from dispboot.physics.questions import Conditions, Question
from dispboot.physics.theory import Particle, Theory
from dispboot.solving.directions import Tangent, next_directions
from dispboot.solving.refine import solve_refined
from dispboot.tables.verdicts import judge

RECORD = Path(__file__).with_name("revisions.json")
PARTICLES = (Particle("a", Fraction(1)), Particle("b", Fraction(3), 2))
TIED = {"relation": TwiceSubtracted("tied"), "t_window": Fraction(2), "pole_degrees": (2,)}
PROBLEMS = [
    dispersive(6, 4, 12, 20, 16, grid="auto"),
    dispersive(4, 3, 12, 24, 16, PARTICLES, **TIED),
    dispersive(4, 3, 32, 30, 12, grid="clustered", relation=fractional(1, [10], [3])),
    rho_problem(4, 3, 16),
]
OUTER = DualProblem(nt=4, nmax=6, theory=Theory(PARTICLES[:1]))
HIGHEST = Question({G0: 1.0})


def mixed(values):
    """One number that every entry moves."""
    values = np.ravel(values)
    return float(values @ np.cos(np.arange(len(values))))


def solved(problem):
    return answered(problem, HIGHEST)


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
        rows = np.array([found.observables[own.name] for own in problem.theory.observables])
        yield from (mixed(found.curvature), mixed(1 / found.upper))
        yield mixed(rows @ np.linalg.solve(forms @ forms.T, forms))


def solves():
    yield from (solved(problem).values[G0] for problem in PROBLEMS)
    yield solve_refined(assembled(PROBLEMS[0]), "", HIGHEST, 1e-2, 20).values[G0]
    yield from (record.values[G0] for record in swept(PROBLEMS[0], 4)._records)


def sweeps():
    yield from (record.values[G0] for record in swept(PROBLEMS[0], 8)._records[4:])


def spoiled(record):
    """Unknowns 10% too large and multipliers 10% too small, with the same claimed values."""
    certificate = record.extremum.certificate
    duals = replace(certificate.duals, r=0.9 * certificate.duals.r)
    extremum = replace(scaled(record, 1.1).extremum, certificate=replace(certificate, duals=duals))
    return replace(record, extremum=extremum)


def audits():
    """Some figures of a sound solution are rounding errors, so those are from a spoiled one."""
    of_rounding = ("value_error", "grid_violation", "optimality_gap", "multiplier_error")
    for problem in PROBLEMS:
        report, wrong = audit([solved(problem), spoiled(solved(problem))])
        assert all(report[name] < 1e-6 < 1e-3 < wrong[name] for name in of_rounding)
        yield from (report.pop("audit"), " ".join(sorted(report)))
        yield from ((wrong if name in of_rounding else report)[name] for name in sorted(report))


def summaries():
    amplitude = Amplitude(solved(PROBLEMS[0]))
    yield curves.cross_section_frame(amplitude, 12)["sigma"].median()
    yield curves.phase_shift_frame(amplitude, [curves.WaveName(0)], 12)["delta"].iloc[-1]
    yield regge_frame(amplitude, AnalysisSettings(fit_s=(9, 12)))["slope"].iloc[0]
    for values in ([2.0, 2.005, 2.006], [2.0, 2.1, 2.2], [2.0, 1.7, 1.2]):
        rows = pd.DataFrame({"goal": "max g0", "lmax": [8, 12, 16], "value": values})
        found = judge(rows.assign(status="optimal", audit="ok"))
        yield from (found.verdict, found.spread, found.advice)


@cache
def functionals():
    method = outer_of(OUTER)
    return [method.search(Question({own: 1.0})) for own in (G0, PARTICLES[0].coupling)]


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
        effort = outer_of(OUTER).certificate(functional, limit, Conditions())["effort"]
        yield from map(float, effort.values())


def errors():
    for values in ([2.0, 2.0, 2.0, 2.0], [2.0, 2.1, 2.17], [2.0, 2.1, 2.3], [2.3, 2.0, 2.1]):
        yield error_of(values, 2.0)


def reaches():
    yield reached(8, "min g0").values[G0]
    yield reached(10, "max g_b", Fraction(3)).values[PARTICLES[1].coupling]


def checks():
    for report in check([record := reached(8, "min g0"), scaled(record, 1.01)]):
        yield from (report["audit"], " ".join(sorted(report)))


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
CHAINS = [list(STAGES), list(OUTER_STAGES), ["ladder"], ["reach", "check"], ["sweep"]]
STAGES |= OUTER_STAGES | {"ladder": (errors, 1e-12)}
STAGES |= {"reach": (reaches, 2e-3), "check": (checks, 0), "sweep": (sweeps, 1e-4)}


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
    assert key_of(stage) in recorded, f"record its numbers, as {__file__} says"
    # Only a solve has numbers that are zero but for rounding: the g0 of the free theory.
    close = partial(pytest.approx, rel=error, abs=1e-7 if stage == "solve" else 0, nan_ok=True)
    expected = [x if isinstance(x, str) else close(x) for x in recorded[key_of(stage)]]
    assert list(numbers()) == expected, f"raise REVISIONS[{stage!r}] in dispboot.identity"


if __name__ == "__main__":
    known = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    now = {key_of(s): known.get(key_of(s)) or list(numbers()) for s, (numbers, _) in STAGES.items()}
    RECORD.write_text(json.dumps(now, indent=1) + "\n")
