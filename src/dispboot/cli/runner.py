"""Start Snakemake on the bundled workflow, in the results folder."""

import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import psutil

from dispboot import storage
from dispboot.campaign.budget import check_fits, usable_memory
from dispboot.campaign.campaign import Campaign
from dispboot.campaign.workflow import bundle
from dispboot.cli.profiles import is_local, profile_words
from dispboot.cluster import stop
from dispboot.cluster.causes import killed_text
from dispboot.cluster.forked_python import Command
from dispboot.cluster.requests import MEMORY_MARGIN
from dispboot.cluster.warm import Fork, WarmProcess
from dispboot.config.document import yaml_text
from dispboot.errors import DispbootError
from dispboot.limits import with_a_home

_CORES = re.compile(r"(?:-c|-j|--cores[= ]?|--jobs[= ]?) ?(\d+|all)")
_DRY = ("-n", "--dry-run", "--dryrun")


def run_campaign(campaign: Campaign, further: Sequence[str], may_fork: bool = False) -> int:
    """Run Snakemake with these further arguments, and return its exit status.

    If it `may_fork`, Snakemake runs in a copy of this process, which has imported our libraries.
    """
    command = snakemake_command(campaign, further)
    # Snakemake's own log has these warnings too.
    for line in campaign.warnings if _is_quiet(further) else ():
        print(line, flush=True)
    return _see_through(command, may_fork)


def snakemake_command(campaign: Campaign, further: Sequence[str]) -> Command:
    """Return the command that runs the campaign, or raise an error if it does not fit.

    Snakemake's own output is shown only if the `further` arguments do more than set the cores.
    """
    local = is_local(further)
    check_fits(campaign, local)
    config = campaign.config.model_dump(mode="json", exclude_unset=True)
    # Snakemake would misread some paths on its command line, so it gets a copy with a plain name.
    copy = Path(".snakemake", f"campaign-{storage.digest(config)}.yaml")
    storage.write_text(campaign.out / copy, yaml_text(config))
    # A result may be asked for by its path from here, as well as by that from the results folder.
    known = {str(f): str(f.relative_to(campaign.out)) for j in campaign.jobs for f in j.files}
    words = [known.get(word, word) for word in profile_words(further)]
    command = ["-m", "dispboot_snakemake", *words]
    command += ["--logger-dispboot-progress"] if _is_quiet(further) else []
    command += ["--snakefile", str(bundle() / "Snakefile")]
    command += ["--directory", str(campaign.out), "--config", f"campaign={copy}", "out=."]
    if local and not any(re.match(r"-c|-j|--cores|--jobs", word) for word in further):
        command += ["--cores", "all"]
    if local and not any(re.match(r"--res($|=|o)", word) for word in further):
        command += ["--resources", f"mem_mb={int(usable_memory()[0] * MEMORY_MARGIN / 1e6)}"]
    return Command("snakemake", command, with_a_home(), Path.cwd())


def _is_quiet(further: Sequence[str]) -> bool:
    rest = " ".join(further).replace("--profile none", "").strip()
    return is_local(further) and (not rest or bool(_CORES.fullmatch(rest)))


def is_dry(further: Sequence[str]) -> bool:
    return any(word in _DRY or re.fullmatch(r"-[pqF]*n[pqF]*", word) for word in further)


def _see_through(command: Command, may_fork: bool) -> int:
    """Run the command to its end, and pass any signal to stop on to it as SIGTERM."""
    started: list[Fork | subprocess.Popen] = []
    stops: list[int] = []

    def pass_on(number: int, frame: object) -> None:
        stops.append(number)
        for process in started:
            process.terminate()

    others = psutil.Process().children()
    with stop.listening(pass_on), stop.adopting_orphans():
        warm = WarmProcess.forked(lambda command: None) if may_fork else None
        started.append(
            (warm and warm.start(command)) or command.afresh(preexec_fn=stop.follow_parent)
        )
        if stops:
            started[0].terminate()
        if (code := started[0].wait()) < 0:
            stop.end_children(spared=others)
    if code < 0 and not stops:
        raise DispbootError(f"Snakemake: {killed_text(-code)}")
    if stops and code not in (0, stop.STATUS):
        print(stop.STOPPED, file=sys.stderr)
    return stop.STATUS if stops and code else code
