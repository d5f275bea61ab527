"""A stored file that the user holds open with h5py is read, and never called damaged."""

import shutil
import subprocess
import sys

import h5py
import pytest
from commands import STORED

from dispboot.errors import DamagedFile, StorageError
from dispboot.identity import answers, stamp
from dispboot.solving.record import read_record
from dispboot.storage import create, opened

WAYS = [{"mode": "r"}, {"mode": "r+"}, {"mode": "r", "swmr": True}, {"mode": "r", "locking": True}]


@pytest.fixture
def file(tmp_path):
    path = shutil.copy(STORED / "version-2" / "solution.h5", tmp_path / "a.h5")
    stamp(path, "asked")
    return path


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_file_that_this_process_holds_is_read_and_stays_open(file, way):
    values = read_record(file).values
    with h5py.File(file, **way) as held:
        waves = held["waves"]
        assert read_record(file).values == values and answers(file, "asked")
        assert held.attrs["identity"] == "asked" and waves[...].size


def test_a_file_of_which_only_an_array_is_still_held_is_read(file):
    waves = h5py.File(file, "r")["waves"]
    assert answers(file, "asked") and waves[...].size


def test_a_file_that_another_program_writes_is_neither_damaged_nor_outdated(tmp_path):
    with create(file := tmp_path / "a.h5", "solution"):
        pass
    code = "import h5py, sys; file = h5py.File(sys.argv[1], 'r+'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, file], **pipes) as writer:
        writer.stdout.readline()
        with pytest.raises(StorageError, match="another program is writing"):
            answers(file, "asked")
        writer.kill()
    with pytest.raises(DamagedFile), opened(file, "solution"):
        pass
