"""The big-number product and the paper's largest table, beside their peers."""

import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import flint
import gmpy2
import numpy as np
from timing import problem, report, timed

from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.tables.calibration import calibrate
from dispboot.methods.dispersive.tables.shards import compute_shard
from dispboot.methods.dispersive.tables.spec import TableSpec, shard_energies
from dispboot.precision.fixed import LIMB_BITS, Fixed
from dispboot.precision.products import matmul
from dispboot.precision.residues import moduli_needed

LARGEST = problem(82, 54, 72, 1536, 1500)
PAPER_CORE_HOURS = 3840  # what the paper reports for this table


def product():
    """A table's shape: [energy, node] times [node, basis function], at 210 bits."""
    limbs, (rows, inner, columns) = 10, (500, 700, 1000)
    bits, rng = limbs * LIMB_BITS, random.Random(0)
    left, right = (
        np.array(
            [rng.getrandbits(bits - 3) - 2 ** (bits - 4) for _ in range(m * n)], object
        ).reshape(m, n)
        for m, n in ((rows, inner), (inner, columns))
    )
    loading, (a, b) = timed(lambda: [Fixed.from_integers(x, -limbs) for x in (left, right)])
    ours, words = timed(lambda: matmul(a, b, -limbs).to_words(), 5)
    peer_loading, (x, y) = timed(lambda: [flint.fmpz_mat(x.tolist()) for x in (left, right)])
    peer, exact = timed(lambda: x * y, 3)
    error = Fixed.from_words(words, -limbs)[:1, :1].to_integers()[0, 0] - (int(exact[0, 0]) >> bits)
    assert abs(error) < 2**8

    doubles = np.ones((rows, inner)), np.ones((inner, columns))
    calls = round(moduli_needed(a.magnitude() + b.magnitude() + 2 * bits, inner))
    blas = calls * timed(lambda: doubles[0] @ doubles[1], 10)[0]
    each = f"{ours / (rows * columns) * 1e6:.2f} us an entry"
    report("product against python-flint", f"{peer / ours:.1f} times ({each})")
    both = (peer + peer_loading) / (ours + loading)
    report("  with both inputs from Python integers", f"{both:.1f} times")
    report(f"product against its {calls} dgemm calls, with conversions", f"{blas / ours:.0%}")
    report("  with both inputs from Python integers", f"{blas / (ours + loading):.0%}")


def largest_table(whole):
    """All of it, or its middle shard times their number."""
    spec = TableSpec.of(LARGEST)
    count = spec.default_shards
    seconds = done = 0
    with tempfile.TemporaryDirectory() as folder:
        for index in range(count) if whole else [count // 2]:
            path = Path(folder, "shard.h5")
            seconds += timed(lambda: compute_shard(path, spec, index, count))[0]  # noqa: B023
            done += len(shard_energies(spec, index, count)) / LARGEST.ns
    seconds /= done
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20

    points = dict.fromkeys(grids.t_nodes(LARGEST), grids.energies(LARGEST))
    nodes = calibrate(spec.problem, spec.bits, points).counts[0]
    with gmpy2.context(precision=spec.bits):
        factors = [[gmpy2.sqrt(i * nodes + j + 2) for j in range(nodes)] for i in range(40)]
        loop = timed(lambda: [sum(map(gmpy2.mul, a, b)) for a in factors for b in factors], 2)[0]
    ratio = loop / len(factors) ** 2 * spec.entries / seconds

    what = f"{spec.entries / 1e6:.0f} million integrals, {spec.bits} bits, {nodes} nodes"
    how = "" if whole else f", from 1 of {count} shards"
    report(what, f"{seconds / 60:.1f} core-minutes{how}")
    report("  against a gmpy2 loop over ready factors", f"{ratio:.0f} times")
    paper = PAPER_CORE_HOURS * 3600 / seconds
    report("  against the paper (other hardware, 7,500 bits or more)", f"{paper:,.0f} times")
    report("  peak memory", f"{memory:.2f} GiB")


def ranks():
    """One shard of 25 million integrals, as whole processes: the best of three each."""
    script = (
        "import sys, pathlib, timing\n"
        "from dispboot.methods.dispersive.tables import shards, spec\n"
        "table = spec.TableSpec.of(timing.problem(66, 42, 72, 500, 1500))\n"
        "shards.compute_shard(pathlib.Path(sys.argv[1]), table, 0, 1, int(sys.argv[2]))"
    )
    mpiexec = Path(sys.executable).with_name("mpiexec")

    def seconds(*worlds):
        with tempfile.TemporaryDirectory() as folder:
            commands = [
                [mpiexec, "-n", count, sys.executable, "-c", script, f"{folder}/{index}.h5", count]
                for index, count in enumerate(map(str, worlds))
            ]
            started = [subprocess.Popen(c, cwd=Path(__file__).parent) for c in commands]
            taken, codes = timed(lambda: [process.wait() for process in started])
        assert not any(codes)
        return taken

    one, two, both = np.min([[seconds(1), seconds(2), seconds(1, 1)] for _ in range(3)], axis=0)
    report("2 MPI ranks against 1", f"{one / two:.2f} times ({two:.0f} s)")
    report("  two separate jobs, which is all that the cores give", f"{2 * one / both:.2f} times")
