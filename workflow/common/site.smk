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
from dispboot_snakemake import environment, images
from dispboot_snakemake.engine import Engine

engine = Engine(workflow, globals())
PYTHON = Path(sys.executable)
# A cluster's profile names the launcher, which tells even a dry run where the jobs would go.
SITE_LAUNCHER = engine.default_resource("mpi_launcher")


def on_a_cluster():
    return bool(SITE_LAUNCHER) or engine.is_on_a_node or not engine.is_local


def take_folder(out):
    """Make sure that from here on only this run and its jobs write to the results folder."""
    lock(out)
    see_out_earlier_run(out)
    limits.spare_home(out / ".snakemake" / "cache")
    if engine.is_on_its_own:
        environment.ignore_matplotlibrc()
    if engine.uses_slurm:
        if not shutil.which("sbatch"):
            raise DispbootError("there is no sbatch on PATH: use a login node, or drop --profile")
        if engine.is_on_its_own:
            engine.use_our_executor(out)


def mpi_launcher():
    """Return the command that starts MPI ranks, or raise an error that says why there is none.

    Under an importing workflow, SLURM's plugin hides the list of a job's nodes.
    """
    return mpi.launcher(SITE_LAUNCHER or "auto", on_a_cluster() and engine.is_on_its_own)


def image_for(chosen):
    """Return the `container:` of a rule that runs SDPB. Its command must start with images.MARK."""
    return images.directive(installation.container(chosen))


def try_containers():
    """Start each container once before any job, since a job would lose the runtime's error."""
    with one_line_errors(2):
        for image in engine.images_to_run():
            images.try_image(image, engine.container_arguments)


images.take_over_commands()
# A site's profile may name a folder for temporary files.
images.mount([Path(str(engine.default_resource("tmpdir")))])

environment.name_the_user()
environment.give_python_a_plain_path()

engine.keep_names_as_text()
engine.leave_promptly()
# On a node, Snakemake logs only what went wrong.
if engine.is_on_a_node and engine.is_on_its_own and not engine.is_verbose:
    logger.setLevel(logging.WARNING)
