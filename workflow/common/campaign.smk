# The campaign, the wildcards that it allows, and which of its files are current.

import asyncio
from functools import cache

from snakemake.dag import DAG

from dispboot.campaign import budget, layout, superseded
from dispboot.campaign.workflow import open_campaign, pin

with one_line_errors(2):
    campaign = open_campaign(
        config,
        workflow.overwrite_configfiles if ON_ITS_OWN else [],
        (workflow.config_settings.config or {}) if ON_ITS_OWN else {},
        in_job=not workflow.is_main_process,
    )
STUDIES = campaign.studies
# Targets name the solves too, so that one that is deleted is made again.
SOLVED_BOUNDS = ("bound", "sdpb_bound")
SOLVED = (*SOLVED_BOUNDS, "sweep", "sdpb_sweep", "audit", "evaluation", "proof")
MAKERS = {str(file): result for result in campaign.results for file in result.files}
CLAIMED = set()


def folders_of_sdpb():
    """Return the folders that SDPB's container must see. Each may be a link to another disk."""
    above = {folder for file in campaign.files("sdpb") for folder in file.parents}
    within = [folder for folder in above if campaign.out in folder.parents]
    return [campaign.out, campaign.out / "logs", *within]


images.mount(folders_of_sdpb())


def one_of(words):
    return "|".join(f"(?:{re.escape(word)})" for word in sorted(set(words))) or "(?!)"


def solved_by(solver):
    return one_of(name for name, study in STUDIES.items() if study.entry.solver == solver)


def study_of(wildcards):
    return STUDIES[wildcards.study]


def problem_of(wildcards):
    if "outer" in wildcards.keys():
        return campaign.outer_problems[wildcards.study][wildcards.outer]
    return campaign.cases[wildcards.study][wildcards.case].problem


def identity_of(stage):
    return lambda wildcards: campaign.result(stage, wildcards).identity


def asked_for(*stages):
    return [str(file) for file in campaign.files(*stages)]


def inputs(files, of=None):
    """The date of a current file must not make a job run, so it is marked as ancient. And `of`, a
    result that is current, does without the inputs that are not, such as a deleted program.

    Snakemake passes no rerun on through either. So where it may have reasons of its own, with
    forced jobs or under an importing workflow's rerun triggers, the files are left as they are.
    """
    claim_results()
    settings, names = workflow.dag_settings, list(map(str, files))
    if not ON_ITS_OWN or settings.forcerun or settings.forceall or settings.forcetargets:
        return names
    current = {name for name in names if name not in MAKERS or MAKERS[name].was_current}
    needed = [name for name in names if name in current or not (of and of.was_current)]
    return [ancient(name) if name in current else name for name in needed]


def look_at_files_again():
    workflow.iocache.clear()
    # That keeps the list of folders that it has read, so their files would all count as missing.
    workflow.iocache.exists_local.has_inventory.clear()


def is_ours(job):
    return any(campaign.out / "logs" in Path(log).parents for log in job.log)


def allow_repeats_in_names():
    """Snakemake takes a name that repeats a letter 20 times for a sign of an endless recursion."""
    check = DAG.check_periodic_wildcards
    DAG.check_periodic_wildcards = lambda dag, job: None if is_ours(job) else check(dag, job)


@cache
def claim_results():
    """The input functions call this, which is after Snakemake knows whether it will run jobs,
    and before it looks at their files. A hook would be too late, and is ignored in a module.
    """
    # It fails a job whose input is dated in the future, to protect reruns by date.
    by_date = workflow.dag.check_output_mtime
    workflow.dag.check_output_mtime = lambda job, files: (
        asyncio.sleep(0) if is_ours(job) else by_date(job, files)
    )
    if is_for_real():
        with one_line_errors(2):
            take_folder(campaign.out)
            budget.check_fits(campaign, local=not on_a_cluster())
        if on_a_cluster():
            pin(campaign)
        with one_line_errors(2):
            superseded.clear_shared(campaign)
            superseded.remove_damaged_records(Path(".snakemake", "metadata"))
        look_at_files_again()


def claim_study(name):
    """A run sets the study's outdated files aside. A dry run only shows that they are redone."""
    claim_results()
    if workflow.is_main_process and name not in CLAIMED:
        CLAIMED.add(name)
        redone = superseded.outdated(campaign, name)
        own = [r for r in campaign.results if r.wildcards.get("study") == name or not r.wildcards]
        # An importer's own outputs may be there, and then nothing would ask for a missing file.
        files = (file for result in own if not result.was_current for file in result.files)
        redone += [file for file in files if file.exists() or not ON_ITS_OWN]
        workflow.dag.forcefiles.update(map(str, redone))
        if is_for_real():
            with one_line_errors(2):
                require_sdpb(name)
                superseded.set_aside(campaign, name)
            look_at_files_again()
    return []


allow_repeats_in_names()


pathvars:
    out="" if campaign.out == Path() else f"{campaign.out}/".replace("{", "{{").replace("}", "}}"),


wildcard_constraints:
    study=one_of(STUDIES),
    case=one_of(folder for cases in campaign.cases.values() for folder in cases),
    outer=one_of(folder for problems in campaign.outer_problems.values() for folder in problems),
    goal=one_of(goal.file_stem for study in STUDIES.values() for goal in study.outer_goals),
    solve=r"[^/.]+|boundary/\d+-\d+",
    round=r"\d+",
    share=r"\d+",
