"""The package as installed outside the checkout. Its dependencies are this environment's."""

import os
import shutil
import site
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from commands import KNOWN, KNOWN_MAX_G0, ROOT, rows, run, write_config

pytestmark = pytest.mark.runs

SOURCES = ("pyproject.toml", "README.md", "LICENSE", "Snakefile", "src", "workflow", "profiles")
SOURCES += ("config", "envs")
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index", "--quiet")


def wheel(source: Path) -> str:
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "../dist", cwd=source)
    (built,) = source.parent.glob("dist/*.whl")
    return str(built)


def git_url(source: Path) -> str:
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")
    for command in ("init", "add .", "commit --no-gpg-sign --no-verify --message=test"):
        run(*git, *command.split(), cwd=source)
    return f"git+{source.as_uri()}"


def installed(packaged, folder: Path) -> Path:
    source, environment = folder / "source", folder / "environment"
    source.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, source)
    requirement = packaged(source)

    venv.create(environment, symlinks=True)
    # A folder that is added in this way has its own .pth files ignored: no editable checkout.
    packages = sysconfig.get_path("purelib", "venv", {"base": environment})
    Path(packages, "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    pip = (environment / "bin" / "python", "-m", "pip")
    run(*pip, "install", "--ignore-installed", *OFFLINE, requirement, cwd=folder)
    shutil.rmtree(source)
    return environment


@pytest.fixture(scope="module")
def environment(tmp_path_factory) -> Path:
    return installed(wheel, tmp_path_factory.mktemp("wheel"))


def test_a_git_url_installs_what_the_wheel_does(environment, tmp_path):
    def contents(root: Path) -> dict[Path, bytes]:
        (packages,) = root.glob("lib/*/site-packages")
        files = (f for f in packages.glob("*dispboot/**/*") if f.is_file() and f.suffix != ".pyc")
        return {file.relative_to(packages): file.read_bytes() for file in files}

    from_git = installed(git_url, tmp_path)
    assert Path("dispboot/bundle/Snakefile") in contents(from_git)
    assert contents(from_git) == contents(environment)
    assert dispboot(from_git, "--version", cwd=tmp_path).stdout.startswith("dispboot ")
    write_config(tmp_path / "c.yaml", {"almond": f"{KNOWN}, bounds: max 2 g0"})
    value = in_python(from_git, "solve('c.yaml').bounds.value[0]", tmp_path)
    assert float(value) == pytest.approx(2 * KNOWN_MAX_G0, rel=1e-6)


def in_python(environment: Path, expression: str, cwd: Path) -> str:
    code = f"import dispboot; print(dispboot.__file__, dispboot.{expression}, sep='\\n')"
    file, value = started(environment, "python", "-c", code, cwd=cwd).stdout.splitlines()
    assert environment in Path(file).parents and Path(file).with_name("py.typed").exists()
    return value


def dispboot(environment: Path, *arguments: str, cwd: Path):
    return started(environment, "dispboot", *arguments, cwd=cwd)


def started(environment: Path, program: str, *arguments: str, cwd: Path):
    """By its full path, as from an environment that was never activated."""
    variables = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    variables["XDG_CONFIG_HOME"] = str(cwd)
    return run(environment / "bin" / program, *arguments, cwd=cwd, env=variables)


def test_it_does_the_main_job(environment, tmp_path):
    write_config(tmp_path / "c.yaml", {"almond": f"{KNOWN}, boundary: {{angles: 4}}"})
    label = "solve('c.yaml', 'results').figures['boundary'].axes[0].get_xlabel()"
    assert in_python(environment, label, tmp_path) == "$g_0$"
    assert "boundary: 4 optimal" in dispboot(environment, "run", "c.yaml", cwd=tmp_path).stdout
    points = rows(tmp_path / "results/almond/boundary.csv")
    assert max(float(point["g0"]) for point in points) == pytest.approx(KNOWN_MAX_G0, rel=1e-6)
    assert "data:image/png" in (tmp_path / "results/report.html").read_text("utf-8")


def test_it_has_the_starter_and_the_slurm_profile(environment, tmp_path):
    dispboot(environment, "init", cwd=tmp_path)
    done = dispboot(environment, "run", "starter.yaml", "--profile", "slurm", "-n", cwd=tmp_path)
    (profile,) = environment.glob("lib/*/site-packages/dispboot/bundle/profiles/slurm")
    assert str(profile) in done.stdout + done.stderr
    assert "integrate_shard" in done.stdout
