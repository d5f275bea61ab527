"""Caps on memory, full disks and closed home folders."""

import errno
import os
import resource
from pathlib import Path

import numpy as np
import pytest
from commands import DISPBOOT, TINY, run, write_config

from dispboot import limits, storage
from dispboot.errors import cause_text

MIB = 2**20


def capped(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


@pytest.mark.parametrize(("kind", "name"), [(resource.RLIMIT_AS, "v"), (resource.RLIMIT_DATA, "d")])
@pytest.mark.parametrize("command", ["plan", "run"])
def test_a_tight_cap_is_named_before_any_library_is_loaded(tmp_path, command, kind, name):
    write_config(tmp_path / "c.yaml", {"a": f"truncation: {TINY}, bounds: max g0"})
    options = {"cwd": tmp_path, "code": 2, "preexec_fn": capped(kind, 200 * MIB)}
    (line,) = run(*DISPBOOT, command, "c.yaml", **options).stderr.splitlines()
    assert line.endswith(f"`ulimit -{name}` allows 200 MiB: raise it")


def test_plan_does_not_say_that_a_job_fits_under_a_cap_that_it_would_pass(tmp_path):
    large = "truncation: {lmax: 42, kmax: 38, smax: 48, ns: 300, nlin: 800}, bounds: max g0"
    write_config(tmp_path / "c.yaml", {"a": large})
    options = {"cwd": tmp_path, "code": 2, "preexec_fn": capped(resource.RLIMIT_AS, 700 * MIB)}
    assert "`ulimit -v` allows 700 MiB" in run(*DISPBOOT, "plan", "c.yaml", **options).stderr


@pytest.mark.parametrize(
    ("membership", "folder", "name", "none"),
    [
        ("0::/user/job", "", "memory.max", "max"),
        ("5:cpu:/\n4:memory:/user/job", "memory", "memory.limit_in_bytes", 9223372036854771712),
    ],
)
def test_the_cap_of_a_control_group_may_be_a_parents(tmp_path, membership, folder, name, none):
    parent = tmp_path / "sys/fs/cgroup" / folder / "user"
    storage.write_text(tmp_path / "proc/self/cgroup", f"{membership}\n")
    storage.write_text(parent / "job" / name, f"{none}\n")
    assert limits.group_cap(tmp_path) is None
    storage.write_text(parent / name, f"{512 * MIB}\n")
    assert str(limits.group_cap(tmp_path)).endswith(f"/user/{name}) allows 512 MiB")


def test_caches_leave_a_closed_home_and_only_that(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path)})
    limits.spare_home(tmp_path / "spare")
    assert list(os.environ) == ["HOME"] and not list(tmp_path.iterdir())
    os.environ["HOME"] = os.devnull
    limits.spare_home(tmp_path / "spare")
    assert Path(os.environ["MPLCONFIGDIR"]).parent == tmp_path / "spare"


@pytest.mark.parametrize("room", [0, 1000, 100_000])
def test_a_write_without_room_names_its_file_and_leaves_the_old_one(tmp_path, room):
    (path := tmp_path / "one.h5").write_text("old")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        with pytest.raises(OSError) as raised, storage.create(path, "table") as file:
            storage.put_array(file, "values", np.random.default_rng(0).random(50_000))
        full = limits.lack_of_room([tmp_path])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert cause_text(raised.value).startswith(f"no room for {path}: ")
    assert f"files in {tmp_path}" in full and not limits.lack_of_room([tmp_path])
    assert [own.read_text() for own in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT])
def test_a_full_disk_is_told_with_the_place_and_the_next_step(number):
    text = cause_text(OSError(number, os.strerror(number), "/data/x.h5"))
    assert text.startswith(f"no room for /data/x.h5: {os.strerror(number)}; free some space")
