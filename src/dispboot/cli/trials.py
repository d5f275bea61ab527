"""What the jobs of `dispboot doctor` do on a node: `python -m ... files | ranks OUTPUT`."""

import os
import socket
import sys
from pathlib import Path

from dispboot.cluster import mpi
from dispboot.errors import one_line_errors


def answer_question() -> None:
    print(Path("question.txt").read_text())
    known = {word: os.environ.get(f"SLURM_JOB_{word.upper()}") for word in ("partition", "account")}
    where = "".join(f", {word} {name}" for word, name in known.items() if name)
    print(f"a job ran on {socket.gethostname()}{where}")


def greet_ranks(output: Path) -> None:
    world = mpi.world(2)
    hosts = world.gather(socket.gethostname())
    if world.rank == 0:
        output.write_text(" and ".join(dict.fromkeys(hosts)))


if __name__ == "__main__":
    with one_line_errors(1):
        answer_question() if sys.argv[1] == "files" else greet_ranks(Path(sys.argv[2]))
