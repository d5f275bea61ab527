"""Prove what the evaluations found, and write a study's certificates.

The proof itself is the work of `dispboot.verifier`; see docs/certificates.md. This module chooses
the bound that a certificate claims.
"""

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
from dispboot.physics.goals import Goal, ends_of
from dispboot.physics.questions import Conditions
from dispboot.storage import write_text
from dispboot.verifier.certificate import Refused, Unproved, parse
from dispboot.verifier.proof import prove

# Both are in units of a certificate's absolute tolerance, which is 0.01% of its bound. A certified
# bound may be _LOOSER outside the evaluated one, which keeps it within 0.1%. It stays _SPARE
# outside the tightest that could be proved, in case another version of Arb splits other cells.
_LOOSER, _SPARE = 9, Fraction(1, 5)


def prove_file(
    problem: Problem,
    conditions: Conditions,
    evaluation: Path,
    proof: Path,
    study: Path,
    cores: int = 1,
) -> None:
    """Prove each optimal finding in the file `evaluation`, and write all of them to `proof`.

    `study` is the study's folder, in which the functionals lie. The findings are proved in turn,
    each on so many `cores`.
    """
    method, findings = outer_of(problem), []
    for finding in read_findings(evaluation, 0):
        if finding.optimal:
            began, functional = time.perf_counter(), read_functional(study / finding.functional)
            if cause := method.lack_of_certificate(functional):
                finding = replace(finding, unproved=cause)
            else:
                certificate = method.certificate(functional, finding.limit, conditions)
                finding = proved(finding, certificate, cores)
            outcome = finding.unproved or f"proved {finding.certificate['bound']}"
            print(f"{finding.functional}: {outcome}, in {time.perf_counter() - began:.0f} s")
        findings.append(finding)
    write_findings(proof, findings)


def proved(finding: Finding, certificate: dict[str, Any], cores: int = 1) -> Finding:
    """Return the finding with its certificate and exact limit, or with the reason it has none.

    `certificate` lacks only its bound. A draft with a generous bound is proved, and the verifier
    says by how much that could be tightened. Its steps do not depend on the bound, so the final,
    tighter certificate needs no second proof.
    """
    goal, size = Goal.maximised(finding.maximise)
    unit = Fraction(certificate["effort"]["absolute"])

    def claiming(limit: Fraction) -> tuple[dict[str, Any], Fraction]:
        """Return the certificate that claims this limit rounded outwards, and the rounded limit.

        Both limits are upper ones on the goal's quantity, as solved, times the goal's sign.
        """
        bound = shown_bound(goal, limit)
        solved = goal.sign * goal.quantity.as_solved(Fraction(bound))
        return certificate | {"bound": f"{bound:f}"}, solved

    draft, most = claiming(Fraction(finding.limit) / size + _LOOSER * unit)
    try:
        reached = most - prove(parse(draft), cores=cores)
    except (Refused, Unproved) as fault:
        return replace(finding, unproved=str(fault))
    final, limit = claiming(min(most, reached + _SPARE * unit))
    return replace(finding, certificate=final, proved=str(limit * size))


def write_certificates(study: Study, proofs: Iterable[Path], folder: Path) -> None:
    """Write each certificate from the files `proofs` into the study's `folder` of certificates.

    If all cases have the same particles and conditions, each goal's tightest is also at the top of
    the folder.
    """
    certified = [own for file in proofs for own in read_findings(file, 0) if own.certificate]
    files = {folder.parent / finding.certificate_file: finding for finding in certified}
    if len({(case.problem.theory, case.conditions) for case in study.cases}) == 1:
        goals = {f"{goal.file_stem}.json" for goal in [*study.goals, *ends_of(study.axes or ())]}
        # A later entry of the same name replaces an earlier one, so the tightest stays.
        loosest_first = sorted(files.items(), key=lambda entry: -entry[1].exact_limit)
        files |= {folder / file.name: own for file, own in loosest_first if file.name in goals}
    folder.mkdir(parents=True, exist_ok=True)
    for file, finding in files.items():
        write_text(file, json.dumps(finding.certificate, indent=1, ensure_ascii=False) + "\n")
