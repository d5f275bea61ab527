"""Proofs that several processes share."""

import subprocess
import sys
import time
from dataclasses import replace
from fractions import Fraction
from functools import cache
from signal import SIGINT, SIGKILL

import psutil
import pytest
from certificates import STORED, stored_data

from dispboot.verifier.certificate import Unproved, parse
from dispboot.verifier.proof import prove

# Loose tolerances make the proof short.
QUICK = replace(
    parse(stored_data()), bound="40", points=20, absolute=Fraction(10), relative=Fraction(1, 5)
)


@cache
def margin():
    return prove(QUICK)


def workers_of(process):
    return [own for own in process.children() if "serve(" in " ".join(own.cmdline())]


def test_the_margin_is_exactly_that_of_one_core_and_no_worker_is_left():
    used = []
    assert prove(QUICK, lambda share, region, seconds: used.append(seconds), 3) == margin()
    assert used[-1] > 0 and used == sorted(used)
    assert not workers_of(psutil.Process())


def test_the_fault_is_that_of_one_core():
    faults = set()
    for cores in (1, 2):
        with pytest.raises(Unproved, match="too large") as fault:
            prove(replace(QUICK, bound="10"), cores=cores)
        faults.add(str(fault.value))
    assert len(faults) == 1


def test_the_tasks_of_killed_workers_are_done_again():
    """One is killed at once, and the other half way, which leaves the rest to the caller."""
    killed = []

    def kill(share, region, seconds):
        if len(killed) < (1 if share < 0.5 else 2):
            killed.append(next(own for own in workers_of(psutil.Process()) if own not in killed))
            killed[-1].kill()

    assert prove(QUICK, kill, 2) == margin()
    assert len(killed) == 2


def test_a_proof_needs_no_worker_where_none_can_start(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    with pytest.raises(Unproved, match="too large"):
        prove(replace(QUICK, bound="1"), cores=2)


def test_a_proof_needs_a_core():
    with pytest.raises(ValueError, match="at least one core"):
        prove(QUICK, cores=0)


@pytest.mark.parametrize("signal", [SIGINT, SIGKILL])
def test_no_worker_outlives_the_command(signal, tmp_path):
    """With this tolerance the workers would never end by themselves."""
    file = tmp_path / "c.json"
    file.write_text(STORED.read_text().replace(stored_data()["effort"]["absolute"], "1e-999"))
    code = (
        "import signal, sys; from dispboot.cli import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(main(sys.argv[1:]))"
    )
    words = [sys.executable, "-c", code, "verify", file, "--cores", "2"]
    with psutil.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
        while len(workers := [w for w in workers_of(command) if w.num_threads() > 1]) < 2:
            assert command.poll() is None
            time.sleep(0.02)
        command.send_signal(signal)
        printed, errors = command.communicate()
    assert command.returncode and not printed and b"Traceback" not in errors
    deadline = time.monotonic() + 60
    while any(map(is_alive, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
