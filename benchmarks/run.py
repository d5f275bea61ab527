"""Measure each stage beside its peer, on one core unless a line says otherwise.

Run it on an idle machine. With no names, all of it takes about an hour.
"""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import campaigns
import proofs
import solves
import starts
import tables
from threadpoolctl import threadpool_info


def script(name, *arguments):
    subprocess.run([sys.executable, Path(__file__).with_name(name), *arguments], check=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the benchmarks to run")
    parser.add_argument("--whole-table", action="store_true", help="every shard, not one")
    parser.add_argument("--program", type=Path, help="a stored program at lmax 66, for `step`")
    options = parser.parse_args()
    benchmarks = {
        "table": lambda: tables.largest_table(options.whole_table),
        "product": tables.product,
        "ranks": tables.ranks,
        "peers": solves.against_peers,
        "step": lambda: solves.step(options.program),
        "sweep": solves.sweep,
        "outer": solves.outer_bounds,
        "outer-24": lambda: solves.outer_bounds(24),
        "verify": proofs.verify,
        "tips": lambda: campaigns.tips(66),
        "tips-82": lambda: campaigns.tips(82),
        "default": campaigns.default_run,
        "tiny": starts.tiny_study,
        "tests": campaigns.quick_tests,
        "growth": campaigns.growth,
        "amplitude": lambda: script("amplitude.py"),
        "sdpb": lambda: script("sdpb.py"),
    }
    if unknown := set(options.names) - set(benchmarks):
        parser.error(f"no benchmark {unknown.pop()}; use {', '.join(benchmarks)}")
    kernels = {
        f"{b['internal_api']} {b['version']} {b.get('architecture')}" for b in threadpool_info()
    }
    print(f"{platform.machine()}, {os.cpu_count()} cores; {'; '.join(sorted(kernels))}", flush=True)
    for name in options.names or benchmarks:
        benchmarks[name]()


if __name__ == "__main__":
    main()
