"""The one place where dispboot uses what Snakemake and its SLURM plugin do not document.

`engine` serves the files of the workflow, `executor` submits to SLURM, `images` starts containers,
and `__main__` starts Snakemake. `warm_jobs` and `warm_runs` spare jobs and runs their imports.
`contract` lists the parts that they all rely on.
"""
