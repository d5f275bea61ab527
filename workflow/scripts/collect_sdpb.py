from pathlib import Path

from dispboot.analysis.solves import planned, store
from dispboot.assembly.exact import exact_duals
from dispboot.assembly.store import read_program
from dispboot.campaign.job import job
from dispboot.solvers.sdpb.reader import read_solution

with job(snakemake) as (input, output, params):
    assembly = read_program(Path(input.program))
    for one in planned(params.asked, params.hold, output[0], input.earlier):
        folders = Path(input.problems, one.path.stem), Path(input.answers, one.path.stem)
        found = one.task and read_solution(*folders, lambda z: exact_duals(assembly.program, z))
        store(assembly, one, "sdpb", found)
