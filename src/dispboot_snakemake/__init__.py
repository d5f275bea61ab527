"""Where the workflow reaches into Snakemake, and the check that it can."""
