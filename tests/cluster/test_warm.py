"""A fork of the warm process does what a new Python would, and harms nothing else."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psutil
import pytest
from cluster_support import PATIENCE

from dispboot.cluster.forked_python import Command
from dispboot.cluster.warm import WarmProcess

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has warm processes")

SERVER = """
from dispboot.cluster import warm
def prepare(command):
    assert command.name != "refused"
warm.serve(warm.inherited_socket(), prepare)
"""
WAITING = "import pathlib, time; pathlib.Path('began').touch(); time.sleep(600)"


def spawned(folder):
    (folder / "warm_server.py").write_text(SERVER)
    path = os.pathsep.join([str(folder), os.environ["PYTHONPATH"]])
    return WarmProcess.spawned("warm_server", os.environ | {"PYTHONPATH": path})


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warm")
    with (folder / "of a C library").open("w") as file:
        os.set_inheritable(file.fileno(), True)
        process = spawned(folder)
    yield process
    process.close()


def command_of(folder, source, **variables):
    (folder / "job.py").write_text(source)
    return Command("job", [str(folder / "job.py"), "a b", "é"], os.environ | variables, folder)


def outcome(command, warm=None):
    """The exit status, the output and the last line of errors, in a fork or in a new Python."""
    files = [command.folder / name for name in ("out", "errors")]
    with open(os.devnull) as nothing, files[0].open("w") as out, files[1].open("w") as errors:  # noqa: PTH123
        if warm:
            process = warm.start(command, [own.fileno() for own in (nothing, out, errors)])
        else:
            process = command.afresh(stdin=nothing, stdout=out, stderr=errors)
        return process.wait(), files[0].read_text(), files[1].read_text().splitlines()[-1:]


def waiting_fork(warm, folder):
    fork = warm.start(command_of(folder, WAITING))
    wait_for(folder / "began")
    return fork


def wait_for(file):
    deadline = time.monotonic() + PATIENCE
    while not file.exists():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("source", "status"),
    [
        ("print(__name__, sys.argv, os.getcwd(), os.environ['MINE'], tempfile.gettempdir())", 0),
        ("print(sorted(os.listdir('/proc/self/fd')))", 0),
        ("print(list(map(signal.getsignal, (signal.SIGTERM, signal.SIGCHLD))))", 0),
        ("atexit.register(print, 'last'); threading.Timer(0.05, print, ['late']).start()", 0),
        ("print('unflushed', end=''); sys.exit(3)", 3),
        ("sys.exit('a cause')", 1),
        ("1 / 0", 1),
        ("os.kill(os.getpid(), signal.SIGKILL)", -signal.SIGKILL),
    ],
)
def test_a_fork_ends_as_a_new_python_does(warm, tmp_path, source, status):
    imports = "import atexit, os, signal, sys, tempfile, threading\n"
    command = command_of(tmp_path, imports + source, MINE="x y", TMPDIR=str(tmp_path))
    expected = outcome(command)
    assert outcome(command, warm) == expected and expected[0] == status


def test_a_fork_sees_nothing_of_an_earlier_one(warm, tmp_path):
    source = """
import json, os
print(json.dumps([hasattr(json, "mark"), "MARK" in os.environ, os.getppid()]))
json.mark = os.environ["MARK"] = "set"
"""
    first, second = (json.loads(outcome(command_of(tmp_path, source), warm)[1]) for _ in range(2))
    assert first == second and first[:2] == [False, False] and first[2] != os.getpid()


def test_threads_each_get_their_own_forks_status(warm, tmp_path):
    def status_of(number):
        (folder := tmp_path / str(number)).mkdir()
        return warm.start(command_of(folder, f"raise SystemExit({number})")).wait()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(status_of, range(40))) == list(range(40))


def test_a_command_that_cannot_be_prepared_is_left_to_the_caller(warm, tmp_path):
    command = command_of(tmp_path, "")
    assert warm.start(replace(command, name="refused")) is None
    assert warm.start(command).wait() == 0


def test_a_fork_has_its_name_and_can_be_stopped(warm, tmp_path):
    fork = waiting_fork(warm, tmp_path)
    assert psutil.Process(fork.pid).name() == "job"
    fork.terminate()
    assert fork.wait() == -signal.SIGTERM


def test_a_killed_warm_process_takes_its_forks_along_and_starts_no_more(tmp_path):
    own = spawned(tmp_path)
    fork = waiting_fork(own, tmp_path)
    job = psutil.Process(fork.pid)
    job.parent().kill()
    assert fork.wait() == -signal.SIGKILL and not psutil.wait_procs([job], PATIENCE)[1]
    assert own.start(command_of(tmp_path, "")) is None
    own.close()


def test_nothing_outlives_a_killed_owner(tmp_path):
    (tmp_path / "job.py").write_text(WAITING)
    owner = """
import os, pathlib
from dispboot.cluster.warm import Command, WarmProcess
command = Command("job", ["job.py"], dict(os.environ), pathlib.Path.cwd())
WarmProcess.forked(lambda command: None).start(command).wait()
"""
    with subprocess.Popen([sys.executable, "-c", owner], cwd=tmp_path) as process:
        wait_for(tmp_path / "began")
        family = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    assert len(family) == 2 and not psutil.wait_procs(family, PATIENCE)[1]


@pytest.mark.parametrize(
    "obstacle",
    [
        "threading.Thread(target=time.sleep, args=[600], daemon=True).start()",
        f"resource.setrlimit({resource.RLIMIT_AS}, (2**33, 2**33))",
    ],
)
def test_a_process_with_threads_or_a_cap_on_its_addresses_is_not_forked(obstacle):
    source = f"""
import resource, threading, time
from dispboot.cluster.warm import WarmProcess
{obstacle}
print(WarmProcess.forked(print))
"""
    assert subprocess.check_output([sys.executable, "-c", source], text=True) == "None\n"
