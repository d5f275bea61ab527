"""Kill a small campaign at seeded random moments. Each resumed run must end as an undisturbed one.

`make soak` runs it. A round that fails keeps its folder, and `--first N --rounds 1` repeats it.
"""

import argparse
import contextlib
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from cluster_support import PATIENCE, family_of, kill_tree, run_command, succeeded, survivors
from commands import TINY, rows

CAMPAIGN = f"""\
tables: {{shards: 2}}
studies:
  a:
    truncation: {TINY}
    bounds: [max g0]
    boundary: {{angles: 4}}
    dual: {{nt: 3, nmax: 2}}
"""
_BOOKKEEPING = {".snakemake", ".snakemake_timestamp", "logs", "superseded"}


def kill_all(root, generator):
    kill_tree(root)


def kill_one(root, generator):
    """A job, its shell, Snakemake or the command itself."""
    generator.choice(family_of(root)).kill()


def terminate(root, generator):
    root.terminate()


WAYS = (kill_all, kill_one, terminate)


def outcome(out):
    """Every cell of every table but its time, and the names of all files."""
    tables = {
        path.name: [{key: row[key] for key in row.keys() - {"seconds"}} for row in rows(path)]
        for path in out.glob("a/*.csv")
    }
    names = (path.relative_to(out) for path in out.rglob("*") if path.is_file())
    return tables, {name for name in names if not _BOOKKEEPING & set(name.parts)}


class Soak:
    def __init__(self, folder):
        self._config = folder / "soak.yaml"
        self._config.write_text(CAMPAIGN)
        started = time.monotonic()
        succeeded(run_command(self._config, folder / "undisturbed"))
        self.seconds = time.monotonic() - started
        self.expected = outcome(folder / "undisturbed")

    def disturb(self, out, way, seconds, generator):
        """False if the run ended before that moment."""
        with tempfile.TemporaryFile("w+") as said:
            process = psutil.Popen(run_command(self._config, out), stdout=said, stderr=said)
            with contextlib.suppress(psutil.TimeoutExpired):
                assert process.wait(seconds) == 0
                return False
            with contextlib.suppress(psutil.NoSuchProcess):
                way(process, generator)
            process.wait(PATIENCE)
            assert not survivors(str(out), 30), "processes outlived the run"
            said.seek(0)
            assert "Traceback" not in (text := said.read()), text
        return True

    def resume(self, out):
        assert "Traceback" not in succeeded(run_command(self._config, out))
        (tables, names), (expected, expected_names) = outcome(out), self.expected
        assert tables == expected, "other numbers"
        assert names == expected_names, f"other files: {sorted(names ^ expected_names)}"

    def round(self, out, generator):
        way = generator.choices(WAYS, weights=(3, 1, 1))[0]
        seconds = generator.uniform(0, self.seconds)
        while not self.disturb(out, way, seconds, generator):
            shutil.rmtree(out)
            seconds = generator.uniform(0, seconds)
        done = len(list(out.glob("logs/**/*.tsv")))
        print(f"{out.name}: {way.__name__} at {seconds:.2f} s, after {done} jobs", flush=True)
        self.resume(out)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first round")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="dispboot-soak-"))
    soak, failed = Soak(folder), 0
    for seed in range(options.first, options.first + options.rounds):
        out = folder / f"round-{seed:03d}"
        try:
            soak.round(out, random.Random(seed))
            shutil.rmtree(out)
        except (AssertionError, subprocess.TimeoutExpired, psutil.TimeoutExpired) as error:
            failed += 1
            print(f"FAILED {out}: {error}", flush=True)
    print(f"{options.rounds - failed} of {options.rounds} rounds ended as the undisturbed run")
    if not failed:
        shutil.rmtree(folder)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
