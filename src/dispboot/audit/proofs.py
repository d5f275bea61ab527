"""Prove what the evaluations found, and write a study's certificates."""

import json
import time
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from dispboot.audit.findings import Finding, read_findings, write_findings
from dispboot.audit.rounding import shown_bound
from dispboot.config.study import Study
from dispboot.methods import outer_of
from dispboot.methods.dual.functional import read_functional
from dispboot.methods.problem import Problem
from dispboot.physics.goals import Conditions, Goal, ends_of
from dispboot.storage import write_text
from dispboot.verifier.certificate import Refused, Unproved, parse
from dispboot.verifier.proof import prove

# In units of a certificate's absolute tolerance, which is 0.01% of its bound: how much looser than
# the checked bound it may be, and what is left for another version of Arb to split other cells.
_LOOSER, _SPARE = 9, Fraction(1, 5)


def prove_file(
    problem: Problem, conditions: Conditions, evaluation: Path, proof: Path, study: Path
) -> None:
    method, findings = outer_of(problem), []
    for finding in read_findings(evaluation, 0):
        if finding.optimal:
            began, functional = time.perf_counter(), read_functional(study / finding.functional)
            finding = proved(finding, method.certificate(functional, finding.limit, conditions))
            outcome = finding.unproved or f"proved {finding.certificate['bound']}"
            print(f"{finding.functional}: {outcome}, in {time.perf_counter() - began:.0f} s")
        findings.append(finding)
    write_findings(proof, findings)


def proved(finding: Finding, certificate: dict[str, Any]) -> Finding:
    """The verifier's steps do not depend on the bound, so it takes the same for the final one."""
    goal, size = Goal.maximised(finding.maximise)
    unit = Fraction(certificate["effort"]["absolute"])

    def claiming(limit: Fraction) -> tuple[dict[str, Any], Fraction]:
        bound = shown_bound(goal, limit)
        solved = goal.sign * goal.quantity.as_solved(Fraction(bound))
        return certificate | {"bound": f"{bound:f}"}, solved

    draft, most = claiming(Fraction(finding.limit) / size + _LOOSER * unit)
    try:
        reached = most - prove(parse(draft))
    except (Refused, Unproved) as fault:
        return replace(finding, unproved=str(fault))
    final, limit = claiming(min(most, reached + _SPARE * unit))
    return replace(finding, certificate=final, proved=str(limit * size))


def write_certificates(study: Study, proofs: Iterable[Path], folder: Path) -> None:
    """Where the cases differ only in their truncation, a goal's tightest is also at the top."""
    certified = [own for file in proofs for own in read_findings(file, 0) if own.certificate]
    files = {folder.parent / finding.certificate_file: finding for finding in certified}
    if len({case.problem.theory for case in study.cases}) == 1:
        goals = {f"{goal.file_stem}.json" for goal in [*study.goals, *ends_of(study.axes or ())]}
        loosest_first = sorted(files.items(), key=lambda entry: -entry[1].exact_limit)
        files |= {folder / file.name: own for file, own in loosest_first if file.name in goals}
    folder.mkdir(parents=True, exist_ok=True)
    for file, finding in files.items():
        write_text(file, json.dumps(finding.certificate, indent=1, ensure_ascii=False) + "\n")
