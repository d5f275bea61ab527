# From a job's wildcards to its inputs and parameters.

from dispboot.analysis.solves import in_sweep_order
from dispboot.methods.dispersive.tables.store import shard_paths


def shards_of(problem, result):
    """None for a method without a table."""
    table = campaign.tables.get(problem)
    return inputs(shard_paths(campaign.out / "tables", *table) if table else [], of=result)


def shards_of_program(wildcards):
    claim_results()
    program = campaign.result("program", wildcards)
    if workflow.is_main_process and program.files[0].exists() and not program.was_current:
        workflow.dag.forcefiles.add(str(program.files[0]))
    return shards_of(campaign.problems[wildcards.program], program)


def program_of_case(wildcards):
    claim_study(wildcards.study)
    program = campaign.out / layout.program_file(problem_of(wildcards))
    return next(iter(inputs([program], of=result_of_solve(wildcards))), [])


def shares_of_case(wildcards):
    return layout.sweep_shares(study_of(wildcards), problem_of(wildcards))


def name_of_solve(wildcards):
    name = wildcards.get("goal") or wildcards.get("solve")
    return name or f"boundary/{wildcards.round}-{wildcards.share}"


def asked_of_solve(wildcards):
    """A goal, or a share of a round of a sweep."""
    goals = {goal.file_stem: goal for goal in study_of(wildcards).goals}
    shares = {share.name: share for share in shares_of_case(wildcards)}
    return (goals | shares)[name_of_solve(wildcards)]


def solutions_of(study, case, names):
    return [campaign.out / study / "solutions" / case / name for name in names]


def result_of_solve(wildcards):
    asked = asked_of_solve(wildcards)
    name = asked.name if hasattr(asked, "round") else f"{asked.file_stem}.h5"
    return MAKERS[str(solutions_of(wildcards.study, wildcards.case, [name])[0])]


def earlier_rounds(wildcards):
    own = getattr(asked_of_solve(wildcards), "round", 0)
    names = [share.name for share in shares_of_case(wildcards) if share.round < own]
    folders = solutions_of(wildcards.study, wildcards.case, names)
    return inputs(folders, of=result_of_solve(wildcards))


def solutions_to_audit(wildcards):
    bounds = [f"{goal.file_stem}.h5" for goal in study_of(wildcards).goals]
    names = bounds if wildcards.part == "bounds" else [s.name for s in shares_of_case(wildcards)]
    return inputs(solutions_of(wildcards.study, wildcards.case, names))


def refinement(wildcards):
    refine = study_of(wildcards).entry.refine
    return refine and (float(refine.tolerance), refine.rounds)


def config_of_study(wildcards):
    """An input of the tables, so that they are never there without it."""
    return inputs(campaign.files("resolved_config", study=wildcards.study))


def audits_of(study, part):
    return campaign.files("audit", study=study, part=part)


def bounds_of(study):
    return campaign.files(*SOLVED_BOUNDS, study=study)


def points_of(study):
    """Case by case, in the order that they were asked for."""
    files = []
    for folder, case in campaign.cases[study].items():
        shares = layout.sweep_shares(STUDIES[study], case.problem)
        names = [f"{share.name}/{index}.h5" for share in shares for index in share.indices]
        files += in_sweep_order(solutions_of(study, folder, names))
    return files


def with_bounds(wildcards):
    """Of a study and those that it is compared with."""
    return [study for study in campaign.compared(wildcards.study) if study.goals]


def with_amplitudes(wildcards):
    return [study for study in campaign.compared(wildcards.study) if not study.is_outer]


def with_points(wildcards):
    return [study for study in campaign.compared(wildcards.study) if study.entry.analysis.points]


def with_same_axes(wildcards):
    return [s for s in campaign.compared(wildcards.study) if s.axes == study_of(wildcards).axes]


def with_outer_polygons(wildcards):
    return [study for study in with_same_axes(wildcards) if study.has_dual]


def tables_of(studies, file):
    return lambda w: inputs(campaign.out / study.name / file for study in studies(w))


def overlay_lines(wildcards=None):
    return {name: study.overlay_lines for name, study in STUDIES.items()}


def everything_reported(wildcards):
    return inputs(campaign.files(*layout.SUMMARIES, "analysis"))
