from pathlib import Path

from dispboot.assembly.build import assemble_with_enough_bits
from dispboot.assembly.store import write_program
from dispboot.campaign.job import job
from dispboot.methods import primal_of

with job(snakemake) as (input, output, params):
    rows = primal_of(params.problem).rows(shards=list(map(Path, input.shards)))
    assembly = assemble_with_enough_bits(rows, print)
    print(f"{assembly.bits} bits, whitened in {len(assembly.whitening.factors)} passes")
    write_program(Path(output.program), assembly)
