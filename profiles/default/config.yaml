# Snakemake lays this over every other profile, so it holds no executor, jobs or resources.
keep-going: true
rerun-incomplete: true
scheduler: greedy
