"""Pose tasks to SDPB. Each task gets a folder NAME, and `run.sh` beside those solves them all.

    NAME/pmp.json       SDPB 3's polynomial matrix program, in which every polynomial is a constant
    NAME/pmp.xml        or the same for SDPB 1
    NAME/fingerprint    the hash of that file, which ties a checkpoint to it
    NAME/decoding.npz   what `reader` needs to turn SDPB's answer into y and the multipliers

SDPB maximises objective . z over the z with normalization . z = 1 that make every matrix positive
semidefinite. Here z is (1, free unknowns), so the normalization is (1, 0, ..., 0).
"""

import hashlib
import json
import math
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from dispboot.precision.fixed import LIMB_BITS, Fixed
from dispboot.solvers.program import Task
from dispboot.solvers.sdpb.program import ExactProgram, Substitution

SCRIPT = Path(__file__).with_name("run.sh")
DECODING = "decoding.npz"
# These 64 bits of the hash tell problems apart, and keep the name of a checkpoint's folder short.
_FINGERPRINT_DIGITS = 16
_XML_CONSTANT = "<polynomial><coeff>{}</coeff></polynomial>"


def write_problems(
    folder: Path, program: ExactProgram, tasks: Mapping[str, Task], form: str = "json"
) -> None:
    """Write a folder for each named task, in one pass over the program's slabs.

    `form` is "json" or "xml". If a task's held values contradict each other, its folder stays
    empty.
    """
    folder.mkdir(parents=True, exist_ok=True)
    # A container sees this folder, but not the installed package.
    shutil.copyfile(SCRIPT, folder / SCRIPT.name)
    problems = []
    for name, task in tasks.items():
        (folder / name).mkdir()
        substitution = Substitution(program, task)
        if substitution.consistent:
            problems.append(_Problem(folder / name / f"pmp.{form}", substitution, program.bits))
    for slab in program.slabs() if problems else ():
        for problem in problems:
            problem.add(slab)
    for problem in problems:
        problem.finish()


def _json_matrix(entries: Sequence[Sequence[str]]) -> str:
    """Return a matrix in SDPB 3's format, from its decimal strings as [entry, column]."""
    vectors = ['[["' + '"],["'.join(entry) + '"]]' for entry in entries]
    layout = "[[{0}]]" if len(entries) == 1 else "[[{0},{1}],[{1},{2}]]"
    return f'{{"polynomials":{layout.format(*vectors)}}}'


def _xml_matrix(entries: Sequence[Sequence[str]]) -> str:
    """Return a matrix in SDPB 1's format, in which a constant needs one sample point."""
    size, order = (1, [0]) if len(entries) == 1 else (2, [0, 1, 1, 2])
    vectors = ["".join(map(_XML_CONSTANT.format, entry)) for entry in entries]
    elements = "".join(f"<polynomialVector>{vectors[i]}</polynomialVector>" for i in order)
    return (
        f"<polynomialVectorMatrix><rows>{size}</rows><cols>{size}</cols><elements>{elements}"
        "</elements><samplePoints><elt>0</elt></samplePoints><sampleScalings><elt>1</elt>"
        f"</sampleScalings><bilinearBasis>{_XML_CONSTANT.format(1)}</bilinearBasis>"
        "</polynomialVectorMatrix>"
    )


class _Problem:
    """The files of one task, which are written slab by slab."""

    def __init__(self, file: Path, substitution: Substitution, bits: int) -> None:
        self._file, self._substitution, self._bits = file, substitution, bits
        self._hash, self._separator, self._xml = hashlib.sha256(), "", file.suffix == ".xml"
        self._slopes: list[np.ndarray] = []
        self._kept: list[np.ndarray] = []
        objective = _decimals(substitution.goal[: substitution.width], bits).tolist()
        if self._xml:
            elements = "</elt><elt>".join(objective)
            self._append(
                f"<sdp><objective><elt>{elements}</elt></objective><polynomialVectorMatrices>\n"
            )
        else:
            head = {"objective": objective, "normalization": ["1", *"0" * (len(objective) - 1)]}
            self._append(f'{json.dumps(head)[:-1]},"PositiveMatrixWithPrefactorArray":[\n')

    def add(self, slab: Fixed) -> None:
        """Append a slab's matrices, after substituting the held values."""
        count, entries, columns = slab.shape
        width = self._substitution.width
        forms = self._substitution.of(slab.reshape(-1, columns)).reshape(count, entries, -1)
        kept = np.ones(count, bool)
        if entries == 1:
            # A 1x1 matrix that is constant and not negative is left out. It constrains nothing, and
            # at zero it would leave no strictly feasible point. Half of the bits count as noise.
            values, noise = forms[:, 0, :width].to_floats(), 2.0 ** (-self._bits / 2)
            kept = (np.abs(values[:, 1:]) > noise).any(axis=1) | (values[:, 0] < -noise)
            forms = forms[kept]
        self._kept.append(np.repeat(kept, entries))
        slopes = forms[:, :, width:].to_floats()
        self._slopes.append(slopes.reshape(len(slopes) * entries, slopes.shape[2]))
        lines = []
        for matrix in _decimals(forms[:, :, :width], self._bits):
            lines.append(self._separator + (_xml_matrix if self._xml else _json_matrix)(matrix))
            self._separator = "\n" if self._xml else ",\n"
        self._append("".join(lines))

    def finish(self) -> None:
        """End the program's file, and write the decoding and the fingerprint.

        In the decoding, `kept` says which entries of the exact program SDPB was given. `slopes`, as
        [kept entry, held value], and `goal_slopes` are the derivatives of those entries and of the
        goal with respect to the held values.
        """
        self._append("\n</polynomialVectorMatrices></sdp>\n" if self._xml else "\n]}\n")
        np.savez(
            self._file.with_name(DECODING),
            unknowns=self._substitution.unknowns(),
            slopes=np.concatenate(self._slopes),
            kept=np.concatenate(self._kept),
            goal_slopes=self._substitution.goal[self._substitution.width :].to_floats(),
        )
        fingerprint = self._hash.hexdigest()[:_FINGERPRINT_DIGITS]
        self._file.with_name("fingerprint").write_text(f"{fingerprint}\n")

    def _append(self, text: str) -> None:
        data = text.encode()
        self._hash.update(data)
        with self._file.open("ab") as file:
            file.write(data)


def _decimals(values: Fixed, bits: int) -> np.ndarray:
    """Return the values as decimal strings, with enough places for `bits` binary ones."""
    places, shift = math.ceil(bits * math.log10(2)) + 1, max(1, -LIMB_BITS * values.low)
    factor = 10**places << (shift + LIMB_BITS * values.low)
    rounded = (values.to_integers() * factor + (1 << (shift - 1))) >> shift
    texts = [f"{number}e-{places}" if number else "0" for number in rounded.ravel().tolist()]
    return np.array(texts, dtype=object).reshape(values.shape)
