"""Limits, states and causes from what sites print, beyond what the rig can be made to."""

import math
import os
import random

import pytest
from cluster_support import script

from dispboot.cluster import earlier, waiting
from dispboot.cluster.causes import cause_of, killer, shortage_of
from dispboot.cluster.requests import Limits, Request, limits_of
from dispboot.cluster.slurm import Run, Status
from dispboot.errors import DispbootError

SCONTROL = """case "$*" in
*config) echo "MaxMemPerCPU            = 2000" ;;
*partition)
    echo "PartitionName=long Default=YES MaxTime=3-12:30:00 Nodes=thin[1-9] MaxMemPerNode=UNLIMITED"
    echo "PartitionName=big Default=NO MaxTime=UNLIMITED Nodes=mixed[1-2] MaxMemPerNode=9000000"
    echo "PartitionName=half MaxTime=00:30:00 Nodes=thin1 MaxNodes=2 MaxCPUsPerNode=16" ;;
*thin*) echo "NodeName=thin1 CPUTot=32 RealMemory=128000" ;;
*mixed*)
    echo "NodeName=mixed1 CPUTot=64 RealMemory=256000"
    echo "NodeName=mixed2 CPUEfctv=46 CPUTot=48 RealMemory=512000 MemSpecLimit=12000" ;;
esac"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Sets what a command of SLURM does."""
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    return lambda command, body: script(tmp_path / command, body)


@pytest.mark.parametrize(
    ("partitions", "expected"),
    [
        ("", Limits(64_000, 5070, 32)),
        ("big", Limits(500_000, math.inf, 46)),
        ("big,half", Limits(32_000, 30, 16, 2)),
        ("unknown", Limits()),
    ],
)
def test_limits_come_from_the_partition_its_nodes_and_the_site(site, partitions, expected):
    site("scontrol", SCONTROL)
    assert limits_of(partitions) == expected


def test_the_ranks_on_a_node_share_its_memory():
    two = Limits(6000, nodes=2)
    shares = [two.per_task(5, math.inf), two.per_task(5, 1), Limits(6000).per_task(5, math.inf)]
    assert [share.megabytes for share in shares] == [2000, 1200, 6000]


def test_retries_raise_only_what_ran_out_and_stay_within_the_limits():
    pick = random.Random(1)
    for _ in range(300):
        limits = Limits(pick.randint(1000, 500_000), pick.randint(10, 5000), pick.randint(1, 64))
        memory = int(limits.megabytes * pick.uniform(0.01, 1.5))
        request = Request(memory, pick.randint(1, 9000), pick.randint(1, 99)).fitted(limits)
        for shortage in pick.choices(["memory", "time", None], k=5):
            before, request = request, request.raised(shortage, limits)
            more_memory = shortage == "memory" and before.megabytes < limits.megabytes
            more_time = shortage == "time" and before.minutes < limits.minutes
            assert (request.megabytes > before.megabytes) == more_memory
            assert (request.minutes > before.minutes) == more_time
            assert before.megabytes <= request.megabytes <= limits.megabytes
            assert before.minutes <= request.minutes <= limits.minutes
            assert request.cores <= limits.cores


def test_accounting_counts_only_where_it_knows_an_end(site):
    site("sacct", "printf '1|COMPLETED\\n2|CANCELLED by 1000\\n3|RUNNING\\n'")
    assert Run("x").accounted("1234") == {"1": Status("COMPLETED"), "2": Status("CANCELLED")}
    site("sacct", "echo Slurm accounting storage is disabled >&2; exit 1")
    assert Run("x").accounted("1") == {}


@pytest.mark.parametrize(
    ("state", "log", "expected"),
    [
        ("OUT_OF_MEMORY", "", "memory"),
        ("TIMEOUT", "", "time"),
        ("FAILED", "slurmstepd: error: Detected 1 oom_kill event in StepId=7.batch.", "memory"),
        ("FAILED", "error: out of memory; `dispboot plan` shows what each job needs", "memory"),
        ("NODE_FAIL", "", None),
        ("FAILED", "FATAL: could not open image: no space left for memory", None),
    ],
)
def test_a_shortage_needs_evidence(state, log, expected):
    assert shortage_of(state, log)[0] == expected


def test_without_an_error_of_ours_the_cause_is_in_others_words():
    snakemakes = "RuleException:\nCommand 'x' returned non-zero exit status 7.\n"
    cancelled = "slurmstepd: error: *** JOB 3 ON a CANCELLED AT noon DUE TO PREEMPTION ***"
    assert cause_of("a step", f"{snakemakes}{cancelled}\n") == cancelled
    assert cause_of("", f"FATAL:   no image\n{snakemakes}") == "FATAL: no image"
    assert cause_of("-----\nsrun: fatal: no\n-----\n", snakemakes) == "srun: fatal: no"
    assert cause_of("", snakemakes) == "its command returned non-zero exit status 7."


def test_an_earlier_run_that_cannot_be_asked_about_stops_this_one(site, tmp_path):
    site("squeue", "echo Unable to contact slurm controller >&2; exit 1")
    earlier.note_run(tmp_path / "out", Run("first"))
    with pytest.raises(DispbootError, match=r"named first.*Unable to contact slurm controller"):
        earlier.see_out_earlier_run(tmp_path / "out")
    # The jobs do not write to a copy of the folder.
    assert earlier.noted_run((tmp_path / "out").rename(tmp_path / "copy")) is None


def test_a_runtimes_notices_and_colours_stay_out_of_a_cause():
    said = (
        "\x1b[34mINFO:   \x1b[0m Converting SIF\n\x1b[31mFATAL:  \x1b[0m no image\nINFO: Cleaning"
    )
    assert cause_of("", said) == "FATAL: no image"


def test_an_abort_of_mpi_is_not_taken_for_a_signal():
    log = (
        "Abort(1090191) on node 0 (rank 0 in comm 0): Fatal error in PMPI_Init_thread: "
        "Other MPI error, error stack:\n"
        "MPIR_Init_thread(176)........:\n"
        "MPIDI_OFI_mpi_init_hook(1541): OFI addrinfo() failed\n"
    )
    exception = f"Command 'mpiexec' returned non-zero exit status {1090191 % 256}."
    assert "SIGTERM" in killer(exception, "", False) and killer(exception, log, False) == ""
    assert cause_of(log).startswith("MPI aborted: Abort(1090191)")
    assert cause_of(log).endswith("Other MPI error: OFI addrinfo() failed")


NEVER = """QOSMinCpuNotSatisfied QOSMinMemory PartitionConfig QOSNotAllowed AccountNotAllowed
    QOSMaxWallDurationPerJobLimit AssocMaxMemPerNode DependencyNeverSatisfied"""
LATER = """Priority Resources QOSMaxJobsPerUserLimit AssocGrpCpuLimit MaxCpuPerAccount
    PartitionDown PartitionNodeLimit ReqNodeNotAvail JobHeldAdmin"""


@pytest.mark.parametrize("enforced", ["none", "associations,limits"])
def test_only_a_wait_that_cannot_end_is_hopeless(site, enforced):
    site("scontrol", f"echo AccountingStorageEnforce = {enforced}")
    waiting._enforces_accounts.cache_clear()
    reasons = [*NEVER.split(), *LATER.split(), "InvalidAccount", "InvalidQOS"]
    invalid = [] if enforced == "none" else ["InvalidAccount", "InvalidQOS"]
    assert list(filter(waiting.is_hopeless, reasons)) == NEVER.split() + invalid
    assert list(filter(waiting.is_ordinary, reasons)) == ["Priority", "Resources"]


def test_each_limit_on_submissions_is_a_full_queue():
    limits = "AssocMaxSubmitJobLimit AssocGrpSubmitJobsLimit QOSGrpSubmitJobsLimit "
    limits += "QOSMaxSubmitJobPerUserLimit MaxSubmitJobsPerAccount"
    policy = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
    assert all(waiting.is_queue_full(f"{limit} {policy}") for limit in limits.split())
    assert not waiting.is_queue_full(f"AssocMaxWallDurationPerJobLimit {policy}")
