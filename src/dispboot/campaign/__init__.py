"""The jobs that a config asks for, and which of their files are current.

`stages` has the kinds of job and their paths. `campaign` lists the jobs, with the help of `plan`,
`sides` and `summaries`. The workflow hands that list to Snakemake.
"""
