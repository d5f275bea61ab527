"""Which profile a command uses, whatever the environment names."""

import pytest
from commands import ROOT

from dispboot.cli.profiles import is_local, profile_words
from dispboot_snakemake.contract import require_snakemake
from dispboot_snakemake.contract import tested_versions as pinned


@pytest.mark.parametrize(
    ("profile", "further", "local"),
    [
        ("executor: slurm", [], False),
        ("executor: slurm", ["--profile", "none"], True),
        ("executor: slurm", ["--profile=none", "--executor", "slurm"], False),
        ("executor: slurm", ["--profile", "none-big"], False),
        ("executor: slurm", ["--executor=local"], True),
        ("executor: local", ["-eslurm"], False),
        ("executor: local", ["-e", "slurm"], False),
        ("executor: local", [], True),
        ("printshellcmds: true", ["-n"], True),
    ],
)
def test_the_environments_profile_says_where_jobs_run(
    tmp_path, monkeypatch, profile, further, local
):
    (tmp_path / "config.yaml").write_text(profile)
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(tmp_path))
    assert is_local(further) == local
    assert profile_words(further)[:2] == ["--workflow-profile", str(ROOT / "profiles" / "default")]


def test_the_environment_names_the_sites_profile_and_the_flag_names_ours(tmp_path, monkeypatch):
    site = tmp_path / "snakemake" / "slurm"
    site.mkdir(parents=True)
    (site / "config.yaml").write_text("executor: slurm")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_DIRS", str(tmp_path))
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "slurm")
    assert profile_words([])[2:] == ["--profile", str(site)]
    assert profile_words(["--profile=slurm"])[2:] == ["--profile", str(ROOT / "profiles" / "slurm")]


def test_the_installed_snakemake_has_what_we_rely_on_and_its_minor_version_is_the_cap():
    require_snakemake()
    lines = (ROOT / "envs" / "constraints.txt").read_text().splitlines()
    installed = dict(line.split("==") for line in lines if "==" in line)
    assert len(pinned()) == 3
    for requirement in pinned():
        name, _, limits = requirement.partition("<")
        major, minor, _ = installed[name].split(".")
        assert limits == f"{major}.{int(minor) + 1},>={major}.{minor}"
