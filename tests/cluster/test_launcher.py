"""The launcher follows the library that mpi4py loads, whatever comes first on PATH."""

import os
from pathlib import Path

import pytest
from cluster_support import BIN, require, script
from rig import OPEN_MPI

from dispboot.cluster import mpi
from dispboot.errors import DispbootError


@pytest.fixture(autouse=True)
def afresh():
    yield
    mpi.launcher.cache_clear()
    mpi.library.cache_clear()


@pytest.mark.parametrize("chosen", ["auto", "mpiexec"])
def test_each_library_gets_its_own_mpiexec(monkeypatch, chosen):
    require((BIN / "mpiexec").exists() and Path("/usr/bin/mpiexec.openmpi").exists(), "two MPIs")
    monkeypatch.setenv("PATH", f"/usr/bin:{BIN}")
    assert Path(mpi.launcher(chosen, True)[0]).samefile(BIN / "mpiexec")
    mpi.launcher.cache_clear()
    mpi.library.cache_clear()
    monkeypatch.setenv("PATH", f"{BIN}:/usr/bin")
    monkeypatch.setenv(*next(iter(OPEN_MPI.items())))
    assert Path(mpi.launcher(chosen, True)[0]).samefile("/usr/bin/mpiexec.openmpi")


def test_a_library_without_mpiexec_gets_srun_and_a_sites_choice_stands(monkeypatch, tmp_path):
    srun = str(script(tmp_path / "srun", ""))
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    monkeypatch.setattr(mpi, "library", lambda: mpi.Library("CRAY MPICH version 8.1", None))
    assert mpi.launcher("auto", True) == (srun,)
    assert mpi.launcher("srun --mpi=pmix", True) == (srun, "--mpi=pmix")
    with pytest.raises(DispbootError, match="no mpiexec of CRAY"):
        mpi.launcher("auto", False)
    with pytest.raises(DispbootError, match="launcher nothing is not on PATH"):
        mpi.launcher("nothing", True)
    monkeypatch.undo()
