"""Compute the dispersive integrals of a range of energies, in this process or in MPI ranks."""

from dispboot.campaign.script import script
from dispboot.methods.dispersive.tables.job import ShardJob

with script(snakemake) as (input, output, params):
    asked, place = snakemake.params, snakemake.wildcards
    job = ShardJob(
        output, params.spec, int(place.shard), int(place.shards), asked.ranks, asked.shared
    )
    job.run(asked.launcher)
