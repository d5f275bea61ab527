"""The command line: init, plan, dry runs, overrides and refusals."""

import fcntl
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from commands import DISPBOOT, ROOT, SNAKEMAKE, TINY, run, write_config

from dispboot.cli import main
from dispboot.config.load import load_file
from dispboot.methods import method_of
from dispboot.methods.dispersive.tables.shards import compute_shard
from dispboot.methods.dispersive.tables.store import shard_paths

STUDY = f"truncation: {TINY}, bounds: [max g0, min g0]"
OTHER = f"truncation: {TINY}, bounds: min g0"
ODD = STUDY.replace("lmax: 4", "lmax: 5")
WORKFLOW = [*SNAKEMAKE, "--snakefile", ROOT / "Snakefile"]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_config(Path("c.yaml"), {"a": STUDY})


def written() -> set[str]:
    """Snakemake makes its own folder whatever it is asked."""
    return {path.name for path in Path().iterdir()} - {"c.yaml", ".snakemake"}


def refusal(capsys, *arguments: str) -> str:
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    return line


def test_init_writes_the_starter_and_never_overwrites(capsys):
    assert main(["init"]) == 0
    assert "dispboot run starter.yaml" in capsys.readouterr().out
    assert list(load_file(Path("starter.yaml")).studies) == ["almond"]
    Path("starter.yaml").write_text("edited")
    assert "starter.yaml exists" in refusal(capsys, "init")
    assert Path("starter.yaml").read_text() == "edited"


@pytest.mark.parametrize(("goals", "each"), [("[max g0]", 4), ("[max g0, min g0]", 2)])
def test_long_jobs_share_the_cores_and_one_that_runs_alone_has_them_all(tmp_path, goals, each):
    large = "truncation: {lmax: 82, kmax: 42, smax: 72, ns: 500, nlin: 1500}"
    write_config(Path("c.yaml"), {"a": f"{large}, bounds: {goals}"})
    printed = run(*DISPBOOT, "run", "c.yaml", "-n", "--cores", "4", cwd=tmp_path).stdout
    jobs = re.findall(r"(?m)^rule (\w+):\n(?:    (?!threads).*\n)*(?:    threads: (\d+))?", printed)
    threads = {rule: int(count or 1) for rule, count in jobs}
    assert (threads["assemble"], threads["solve_bound"]) == (4, each)
    assert threads["audit_solutions"] > 1
    assert [rule for rule, _ in jobs].count("integrate_shard") == 2


def test_init_takes_a_file_name_alone(capsys):
    assert main(["init", "mon étude.yaml"]) == 0
    assert "dispboot run 'mon étude.yaml'" in capsys.readouterr().out
    assert Path("mon étude.yaml").read_bytes() == (ROOT / "config/starter.yaml").read_bytes()


def test_the_options_in_the_starter_work_when_uncommented():
    text, options = (ROOT / "config/starter.yaml").read_text().split("to use it.\n")
    Path("all.yaml").write_text(text + "\n" + re.sub(r"(?m)^( +)# ", r"\1", options))
    study = load_file(Path("all.yaml")).studies["almond"]
    assert (
        study.cases[0].conditions.fixed
        and study.entry.analyse
        and study.cases[0].problem.theory.particles
    )


def test_init_lists_each_config_with_its_title_and_each_loads_where_it_is_written(capsys):
    assert main(["init", "list"]) == 0
    titles = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    configs = list(ROOT.glob("config/**/*.yaml"))
    assert len(titles) == len(configs)
    for config in configs:
        assert config.read_text("utf-8").startswith(f"# {titles[config.stem]}\n")
        assert main(["init", config.stem]) == 0
        assert load_file(Path(config.name)).studies


def test_init_writes_nothing_if_a_table_of_the_users_has_the_name_of_one_of_its_own(capsys):
    Path("pion-lengths.csv").write_text("mine")
    assert "pion-lengths.csv exists" in refusal(capsys, "init", "pions")
    assert Path("pion-lengths.csv").read_text() == "mine" and not Path("pions.yaml").exists()


def test_init_suggests_a_name(capsys):
    assert refusal(capsys, "init", "startr") == "error: no study 'startr'; did you mean starter?"


def test_plan_shows_the_stages_and_writes_nothing(capsys):
    assert main(["plan", "c.yaml"]) == 0
    header, *lines = capsys.readouterr().out.splitlines()
    assert all(word in header for word in ("jobs", "time", "memory", "disk"))
    jobs = {line.split()[0]: int(line.split()[1]) for line in lines}
    assert (jobs["table"], jobs["program"], jobs["bound"]) == (1, 1, 2)
    assert 2 * jobs["all"] == sum(jobs.values())
    assert not written()


def test_plan_says_what_it_read_of_each_overlay(capsys):
    Path("other").mkdir()
    for file in ("mine.txt", "other/mine.txt"):
        Path(file).write_text("# g2 g0\n# by eye\n0.9 -7\n0.25 0\n0.0625 2.5\n")
    overlays = "boundary: {}, overlay: [mine.txt, other/mine.txt]"
    write_config(Path("c.yaml"), {"a": f"{STUDY}, {overlays}"})
    assert main(["plan", "c.yaml"]) == 0
    assert capsys.readouterr().out.splitlines()[-2:] == [
        f"overlay {label}: 3 points, g0 -7 to 2.5, g2 0.0625 to 0.9"
        for label in ("mine", "mine (2)")
    ]


def test_plan_counts_the_checkpoints_of_sdpb(capsys):
    large = "truncation: {lmax: 42, kmax: 38, smax: 48, ns: 300, nlin: 800}, bounds: max g0"
    write_config(Path("c.yaml"), {"a": f"{large}, solver: sdpb"})
    main(["plan", "c.yaml", "--config", "sdpb={precision: 256}"])
    printed = capsys.readouterr().out
    checkpoints = float(re.search(r"(\S+) GiB of that disk is for SDPB's checkpoints", printed)[1])
    # Two of them, each with some 900 unknowns of 256 bits for each of 22 × 1,900 matrices.
    assert 1 < checkpoints / (2 * 22 * 1900 * 900 * 32 / 2**30) < 2.5
    assert checkpoints < float(re.search(r"^sdpb .* (\S+) GiB$", printed, re.MULTILINE)[1])


@pytest.mark.parametrize("command", ["plan", "run"])
def test_a_study_that_cannot_fit_is_refused_with_the_figure(capsys, monkeypatch, command):
    large = "truncation: {lmax: 66, kmax: 42, smax: 72, ns: 500, nlin: 1500}, bounds: max g0"
    write_config(Path("c.yaml"), {"a": large})
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**28))
    assert "iB of memory and this machine has 256 MiB" in refusal(capsys, command, "c.yaml")
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2**40))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=2**20))
    assert refusal(capsys, command, "c.yaml").endswith(f"of disk and {Path.cwd()} has 1 MiB free")
    assert not written()


def test_doctor_blames_no_site_for_a_mistake_in_its_options():
    done = run(*DISPBOOT, "doctor", "--profile", "nonesuch", cwd=Path(), code=2)
    assert "Snakemake does not start" in done.stderr and "nonesuch" in done.stderr
    assert not done.stdout


def test_mistakes_on_the_command_line(capsys):
    assert refusal(capsys, "run", "no.yaml") == "error: no.yaml: No such file or directory"
    assert refusal(capsys, "run", ".") == "error: .: Is a directory"
    assert "--out needs a folder" in refusal(capsys, "run", "c.yaml", "--out", "c.yaml")
    assert "Not a directory" in refusal(capsys, "run", "c.yaml", "--out", "c.yaml/out")
    assert "No such file" in refusal(capsys, "init", "starter", "no/s.yaml")
    assert not written()


@pytest.mark.parametrize(
    "command",
    [[*DISPBOOT, "run"], [*WORKFLOW, "-c1", "--configfile"]],
    ids=["dispboot", "snakemake"],
)
def test_a_second_run_in_the_same_folder_is_refused(tmp_path, command):
    lock = Path("results/.snakemake/dispboot.lock")
    lock.parent.mkdir(parents=True)
    with lock.open("w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        printed = run(*command, "c.yaml", cwd=tmp_path, code=2).stderr
    assert printed.splitlines()[-1] == f"error: another run is writing to {tmp_path / 'results'}"
    assert [path.name for path in Path("results").iterdir()] == [".snakemake"]


@pytest.mark.parametrize(
    "command",
    [[*DISPBOOT, "run", "in/c.yaml"], [*WORKFLOW, "--configfile", "in/c.yaml"], [*WORKFLOW]],
    ids=["dispboot", "configfile", "campaign"],
)
def test_the_command_line_is_laid_over_the_file_and_nothing_is_rounded(tmp_path, command):
    window = "dispersion: {t_window: 1.00000000000000000001}"
    config = write_config(Path("in/c.yaml"), {"a": f"{STUDY}, {window}", "b": OTHER})
    new, known = (method_of(s.cases[0].problem).table() for s in load_file(config).studies.values())
    # The second study keeps to this one shard only if the run looks for it in the right folder.
    compute_shard(shard_paths(Path("shared"), known, 1)[0], known, 0, 1)
    named = [] if "in/c.yaml" in command else ["campaign=in/c.yaml"]
    overrides = [*named, "tables={shards: 3, folder: shared}", "studies={a: {bounds: max g2}}"]
    printed = run(*command, "-n", "--config", *overrides, cwd=tmp_path).stdout
    assert f"tables/{new.name}/shard-3-of-3.h5" in printed
    assert set(re.findall(rf"tables/{known.name}/(shard-\S+\.h5)", printed)) == {"shard-1-of-1.h5"}
    assert "max_g2.h5" in printed and "max_g0.h5" not in printed
    done = run(*command, "-n", "--config", *named, "tabels={shards: 3}", cwd=tmp_path, code=2)
    assert "error: config: tabels: unknown key; did you mean tables?" in done.stderr


@pytest.mark.parametrize(
    "command",
    [[*DISPBOOT, "run"], [*WORKFLOW, "-n", "--configfile"]],
    ids=["dispboot", "snakemake"],
)
def test_a_mistake_in_a_config_is_one_line_before_any_job(tmp_path, command):
    write_config(Path("c.yaml"), {"a": STUDY, "b": ODD})
    done = run(*command, "c.yaml", cwd=tmp_path, code=2)
    (line,) = (line for line in (done.stdout + done.stderr).splitlines() if "profile" not in line)
    assert line.startswith("error: ")
    assert "c.yaml, line 3: studies.b.truncation.lmax: lmax must be even" in line
    assert not written()


def test_snakemake_refuses_a_repeated_key_that_its_own_parser_would_take(tmp_path):
    write_config(Path("c.yaml"), {"a": f"{STUDY}, bounds: max g2"})
    done = run(*WORKFLOW, "-n", "--configfile", "c.yaml", cwd=tmp_path, code=2)
    assert "line 2: studies.a.bounds: repeated key" in done.stderr


def test_a_dry_run_of_the_default_config_writes_nothing(tmp_path):
    assert "results/almond/boundary.png" in run(*WORKFLOW, "-n", cwd=tmp_path).stdout
    assert not written()


def test_further_arguments_go_to_snakemake(tmp_path):
    Path("c.yaml").write_text(Path("c.yaml").read_text().replace("  ", "\t"), encoding="utf-16")
    printed = run(*DISPBOOT, "run", "c.yaml", "-n", "tables", cwd=tmp_path).stdout
    assert "integrate_shard" in printed
    assert "solve_bound" not in printed
    assert [path.name for path in Path("results").iterdir()] == [".snakemake"]
