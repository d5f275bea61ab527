"""Compute a problem's rows in high precision, and whiten them into a conic program."""

from dispboot.assembly.build import assemble_with_enough_bits
from dispboot.assembly.store import write_program
from dispboot.campaign.script import script
from dispboot.methods import primal_of

with script(snakemake) as (input, output, params):
    assembly = assemble_with_enough_bits(primal_of(params.problem).rows(shards=input.shards), print)
    print(f"{assembly.bits} bits, whitened in {len(assembly.whitening.factors)} passes")
    write_program(output, assembly)
