# From the wildcards of an outer bound's jobs to their inputs and parameters.

from dispboot.analysis.outer.findings import proof_file
from dispboot.physics.goals import ends_of


def searches_of(wildcards):
    return layout.outer_searches(study_of(wildcards), problem_of(wildcards))


def asked_of_search(wildcards):
    """A goal, or a share of a round of directions."""
    return searches_of(wildcards)[name_of_solve(wildcards)]


def functionals_of(wildcards, asked):
    return campaign.out / wildcards.study / layout.functional_file(wildcards.outer, asked)


def result_of_search(wildcards):
    return MAKERS[str(functionals_of(wildcards, asked_of_search(wildcards)))]


def earlier_searches(wildcards):
    """None for a goal."""
    claim_study(wildcards.study)
    own = getattr(asked_of_search(wildcards), "round", 0)
    shares = layout.outer_shares(study_of(wildcards), problem_of(wildcards))
    earlier = (
        [*ends_of(study_of(wildcards).axes), *(s for s in shares if s.round < own)] if own else []
    )
    return inputs((functionals_of(wildcards, e) for e in earlier), of=result_of_search(wildcards))


def evaluations_of(study, part):
    """For each case, its files with the number of directions in each."""
    cases = layout.evaluations_by_case(STUDIES[study], part)
    return [{campaign.out / study / file: count for file, count in own.items()} for own in cases]


def evaluation_files(study, part):
    """With their proofs, if it asks for those."""
    files = list(dict.fromkeys(file for own in evaluations_of(study, part) for file in own))
    return files + [proof_file(file) for file in files if STUDIES[study].entry.certify]
