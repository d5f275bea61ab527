# What the workflow takes from a site and changes there, whatever it runs.

import logging
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

from dispboot import limits
from dispboot.errors import DispbootError, one_line_errors, require_address_space
from dispboot_snakemake.contract import require_snakemake

with one_line_errors(2):
    require_address_space()
    require_snakemake()

from dispboot.cluster import mpi
from dispboot.cluster.earlier import see_out_earlier_run
from dispboot.cluster.lock import lock
from dispboot.solvers.sdpb import installation
from dispboot.storage import write_text
from dispboot_snakemake import environment, images

# As a module, the workflow has its own config, and the command line's is the importer's.
ON_ITS_OWN = workflow.modifier.is_main_snakefile()
PYTHON = Path(sys.executable)
DEFAULT_RESOURCES = workflow.resource_settings._parsed_default_resources
# A cluster's profile names the launcher, which tells even a dry run where the jobs would go.
SITE_LAUNCHER = DEFAULT_RESOURCES.get("mpi_launcher").raw
NAMES = ("slurm_partition", "slurm_account", "slurm_cluster", "clusters", "qos", "constraint")


def keep_names_as_text(resources):
    """Snakemake evaluates them as Python, where `all` is a function and `2026-1` is 2025."""
    for name in NAMES:
        if re.fullmatch(r"[\w.,+&|-]+", text := str(resources.get(name).raw or "")):
            resources[name] = text


def on_a_cluster():
    return bool(SITE_LAUNCHER) or workflow.remote_exec or not workflow.local_exec


def is_for_real():
    executes = workflow.executor_plugin is not None and workflow.is_main_process
    return executes and not workflow.dryrun and not workflow.touch


def take_folder(out):
    """From here on, only this run and its jobs write to it."""
    lock(out)
    see_out_earlier_run(out)
    limits.spare_home(out / ".snakemake" / "cache")
    if ON_ITS_OWN:
        environment.ignore_matplotlibrc()
    if workflow.executor_plugin.name == "slurm":
        if not shutil.which("sbatch"):
            raise DispbootError("there is no sbatch on PATH: use a login node, or drop --profile")
        if ON_ITS_OWN:
            from dispboot_executor import Executor

            Executor.out, workflow.executor_plugin.executor = out, Executor


def mpi_launcher():
    """Under an importing workflow, SLURM's plugin hides the list of a job's nodes."""
    return mpi.launcher(SITE_LAUNCHER or "auto", on_a_cluster() and ON_ITS_OWN)


def image_for(chosen):
    """The `container:` of a rule that runs SDPB. Its shell command must start with images.MARK."""
    return images.directive(installation.container(chosen))


def try_containers():
    """Before any job, and after Snakemake has pulled them. A job would lose the runtime's words."""
    jobs = (job for job in workflow.dag.needrun_jobs() if job.container_img)
    with one_line_errors(2):
        for image in {job.container_img_path for job in jobs}:
            images.try_image(image, workflow.deployment_settings.apptainer_args)


images.take_over_commands()
# A site's profile may name a folder for temporary files.
images.mount([Path(str(DEFAULT_RESOURCES.get("tmpdir").raw))])

environment.name_the_user()

keep_names_as_text(DEFAULT_RESOURCES)
for own_resources in workflow.resource_settings._parsed_overwrite_resources.values():
    keep_names_as_text(own_resources)

# A batch log then holds only what went wrong.
if workflow.remote_exec and ON_ITS_OWN and not workflow.output_settings.verbose:
    logger.setLevel(logging.WARNING)

# Snakemake does not quote the path of the Python that runs a script.
if shlex.quote(sys.executable) != sys.executable:
    sys.executable = ".snakemake/python"
    write_text(Path(sys.executable), f'#!/bin/sh\nexec {shlex.quote(str(PYTHON))} "$@"\n', 0o755)
