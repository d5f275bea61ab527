"""Pose tasks to SDPB. Each gets a folder, and `run.sh` beside them solves them all.

NAME/pmp.json       the polynomial matrix program; every polynomial is a constant
NAME/fingerprint    its hash, which ties a checkpoint to it
NAME/decoding.npz   what turns SDPB's answer back into y and the multipliers
"""

import hashlib
import math
import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dispboot.precision.fixed import LIMB_BITS, Fixed
from dispboot.solvers.program import Task
from dispboot.solvers.sdpb.program import ExactProgram, Substitution

SCRIPT = Path(__file__).with_name("run.sh")
DECODING = "decoding.npz"


def write_problems(folder: Path, program: ExactProgram, tasks: Mapping[str, Task]) -> None:
    """One pass over the program serves all tasks. One that contradicts itself gets no pmp.json."""
    folder.mkdir(parents=True, exist_ok=True)
    # A container sees this folder, but not the installed package.
    shutil.copyfile(SCRIPT, folder / SCRIPT.name)
    problems = []
    for name, task in tasks.items():
        (folder / name).mkdir()
        substitution = Substitution(program, task)
        if substitution.consistent:
            problems.append(_Problem(folder / name, substitution, program.bits))
    for slab in program.slabs() if problems else ():
        for problem in problems:
            problem.add(slab)
    for problem in problems:
        problem.finish()


class _Problem:
    """run.sh makes SDPB 1's XML from this file line by line, so its layout is fixed."""

    def __init__(self, folder: Path, substitution: Substitution, bits: int) -> None:
        self._folder, self._substitution, self._bits = folder, substitution, bits
        self._hash, self._separator = hashlib.sha256(), ""
        self._slopes: list[np.ndarray] = []
        self._kept: list[np.ndarray] = []
        width = substitution.width
        objective = '","'.join(_decimals(substitution.goal[:width], bits))
        normalization = '","'.join("1" + "0" * (width - 1))
        self._append(
            f'{{"objective":["{objective}"],\n"normalization":["{normalization}"],\n'
            '"PositiveMatrixWithPrefactorArray":[\n'
        )

    def add(self, slab: Fixed) -> None:
        count, entries, columns = slab.shape
        width = self._substitution.width
        forms = self._substitution.of(slab.reshape(-1, columns)).reshape(count, entries, -1)
        kept = np.ones(count, bool)
        if entries == 1:
            # A constant that is not negative says nothing, and at zero it leaves no interior.
            values, noise = forms[:, 0, :width].to_floats(), 2.0 ** (-self._bits / 2)
            kept = (np.abs(values[:, 1:]) > noise).any(axis=1) | (values[:, 0] < -noise)
            forms = forms[kept]
        self._kept.append(np.repeat(kept, entries))
        slopes = forms[:, :, width:].to_floats()
        self._slopes.append(slopes.reshape(len(slopes) * entries, slopes.shape[2]))
        lines = []
        for matrix in _decimals(forms[:, :, :width], self._bits):
            vectors = ['[["' + '"],["'.join(entry) + '"]]' for entry in matrix]
            layout = "[[{0}]]" if entries == 1 else "[[{0},{1}],[{1},{2}]]"
            lines.append(f'{self._separator}{{"polynomials":{layout.format(*vectors)}}}')
            self._separator = ",\n"
        self._append("".join(lines))

    def finish(self) -> None:
        self._append("\n]}\n")
        np.savez(
            self._folder / DECODING,
            unknowns=self._substitution.unknowns(),
            slopes=np.concatenate(self._slopes),
            kept=np.concatenate(self._kept),
            goal_slopes=self._substitution.goal[self._substitution.width :].to_floats(),
        )
        (self._folder / "fingerprint").write_text(f"{self._hash.hexdigest()[:16]}\n")

    def _append(self, text: str) -> None:
        data = text.encode()
        self._hash.update(data)
        with (self._folder / "pmp.json").open("ab") as file:
            file.write(data)


def _decimals(values: Fixed, bits: int) -> np.ndarray:
    """Strings with enough decimal places for `bits` binary ones."""
    places, shift = math.ceil(bits * math.log10(2)) + 1, max(1, -LIMB_BITS * values.low)
    factor = 10**places << (shift + LIMB_BITS * values.low)
    rounded = (values.to_integers() * factor + (1 << (shift - 1))) >> shift
    texts = [f"{number}e-{places}" if number else "0" for number in rounded.ravel().tolist()]
    return np.array(texts, dtype=object).reshape(values.shape)
