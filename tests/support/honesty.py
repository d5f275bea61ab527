"""How honest a ladder's error is, on seeded random spectra. docs/ladder.md quotes the result.

    PYTHONPATH=tests/support python tests/support/honesty.py FOLDER TABLE [SEED ...]

runs the spectra that TABLE lacks, in the results folder FOLDER, and adds a row for each. All of
them take hours, so it can be stopped and started again.
"""

import csv
import random
import sys
import warnings
from pathlib import Path

import dispboot
from dispboot.assembly.build import assemble_with_enough_bits
from dispboot.config.load import load_mapping
from dispboot.methods import outer_of, primal_of
from dispboot.methods.problem import Side
from dispboot.solvers.embedded import solve
from dispboot.solving.questions import task_of
from dispboot.solving.record import record_of

SEEDS = range(30)
TIGHT_NT = 16


def study_of(seed):
    """One to three states of spin 0 or 2, with mass² from 1 to 3.95, and one of their couplings."""
    chance, names = random.Random(seed), "abc"[: 1 + seed % 3]
    masses = chance.sample(range(100, 396), len(names))
    particles = {
        name: {"mass2": f"{mass / 100:.2f}", "spin": chance.choice([0, 2])}
        for name, mass in zip(names, masses, strict=True)
    }
    return {"particles": particles, "bounds": [f"max g_{chance.choice(names)}"]}


def states_text(entry):
    return ", ".join(f"{name} {b['mass2']} J{b['spin']}" for name, b in entry["particles"].items())


def trial(seed, folder):
    """Climb the ladder as a user would. Then solve the next rung, and search at nt 16, apart."""
    entry = study_of(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dispboot.ReliabilityWarning)
        result = dispboot.solve(entry, folder / str(seed))
    answer, steps = result.bounds.iloc[0], result.tables["convergence"]
    study = load_mapping({"studies": {"study": entry}}).studies["study"]
    (goal,), taken = study.goals, steps["lmax"].count()
    question = study.cases[0].conditions.asking(goal.weights)
    rows = primal_of(study.problems(Side.ESTIMATE)[taken]).rows()
    assembly = assemble_with_enough_bits(rows, print)
    beyond = record_of(assembly, "", "", question, solve(assembly.program, task_of(question)))
    tight = steps["dual"][steps["nt"] == TIGHT_NT].tolist()
    if not tight:
        method = outer_of(next(p for p in study.problems(Side.OUTER) if p.nt == TIGHT_NT))
        tight = [goal.quantity.as_shown(float(method.evaluate(method.search(question)).limit))]
    return {
        "seed": seed,
        "particles": states_text(entry),
        **answer[["goal", "value", "error", "audit", "verdict", "lmax", "nt", "dual"]].to_dict(),
        "beyond": goal.quantity.as_shown(beyond.values[goal.quantity]) if beyond.optimal else "nan",
        "dual_at_16": tight[0],
    }


def is_within_error(row):
    return abs(float(row["beyond"]) - float(row["value"])) <= float(row["error"])


def is_ok_and_past(row):
    return row["audit"] == "ok" and float(row["value"]) > float(row["dual_at_16"])


def add_trials(folder, table, seeds):
    for seed in seeds:
        if str(seed) not in {row["seed"] for row in _rows(table)}:
            row = trial(seed, folder)
            rows = sorted([*_rows(table), row], key=lambda row: int(row["seed"]))
            with table.open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(row), lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)


def _rows(table):
    return list(csv.DictReader(table.read_text("utf-8").splitlines())) if table.exists() else []


if __name__ == "__main__":
    add_trials(Path(sys.argv[1]), Path(sys.argv[2]), list(map(int, sys.argv[3:])) or SEEDS)
