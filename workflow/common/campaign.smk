# The campaign of the config, and the directives that a rule takes from its stage and its jobs.

from types import SimpleNamespace

from dispboot.campaign import stages
from dispboot.campaign.workflow import open_campaign

with one_line_errors(2):
    campaign = open_campaign(config, *engine.command_line, in_job=not engine.is_main)
MAKERS = {str(file): job for job in campaign.jobs for file in job.files}


def files_of(*wanted):
    """Return the files of these stages. Of a ladder's steps, only the first are certain."""
    return [str(f) for job in campaign.certain_jobs if job.stage in wanted for f in job.files]


def by_job(stage, value):
    """Turn a function of one of the stage's jobs into a function of its wildcards."""
    return lambda wildcards: value(campaign.job(stage, wildcards))


def outputs_of(stage):
    """Return the stage's outputs under their name, by which an importing workflow can use them."""
    paths = [f"<out>{path}" for path in stage.outputs]
    paths = [directory(path[:-1]) if path.endswith("/") else path for path in paths]
    paths = [temp(path) for path in paths] if stage.is_scratch else paths
    return {stage.output_name: paths if len(paths) > 1 else paths[0]}


def constraints_of(stage):
    """Allow each wildcard the values that the stage's jobs have, so one rule makes each file."""
    jobs = campaign.jobs_of(stage)
    values = {name: sorted({job.wildcards[name] for job in jobs}) for name in stage.wildcards}
    escaped = {name: [f"(?:{re.escape(word)})" for word in own] for name, own in values.items()}
    return {name: "|".join(words) or "(?!)" for name, words in escaped.items()}


def inputs_of(job):
    """Return the files that a job needs, by the names under which its script reads them.

    A current file is marked as ancient, so that its date does not make the job run. A solve that
    is current also omits its inputs that are not, so that deleting a program reruns nothing.
    Both of these would block the reruns that Snakemake has its own reasons for. So with forced
    jobs, or under an importing workflow, the files are given as they are.

    Where the needs follow from a ladder's decisions, Snakemake asks again after each of those.
    """
    for decision in job.awaited():
        checkpoints.decide_steps.get(**decision.wildcards)
    is_plain = not engine.is_on_its_own or engine.is_forcing

    def files(need):
        if is_plain or need.stage.is_scratch:
            return map(str, need.files)
        if need.was_current:
            return (ancient(str(file)) for file in need.files)
        return [] if job.was_current and not job.shows else map(str, need.files)

    needs = job.decided_needs()
    return {name: [f for need in own for f in files(need)] for name, own in needs.items()}


def arguments_of(job):
    return SimpleNamespace(out=campaign.out, **job.arguments)


def identity_of(job):
    """Return what the job's outputs are stamped with. Scratch files get no stamp."""
    return "" if job.stage.is_scratch else job.identity


engine.spare_checks(MAKERS)


pathvars:
    out="" if campaign.out == Path() else f"{campaign.out}/".replace("{", "{{").replace("}", "}}"),
