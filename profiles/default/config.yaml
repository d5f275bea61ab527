# Snakemake lays this over every other profile, so it holds no executor, jobs or resources.
keep-going: true
scheduler: greedy
# The workflow has a lock of its own on the results folder, which a killed run does not leave behind.
nolock: true
# Each result says what it answers, so Snakemake's records of its jobs are not needed.
ignore-incomplete: true
rerun-triggers: [mtime]
# All but source-cache, which Snakemake would keep in the home folder. That may be closed or full.
shared-fs-usage:
  - persistence
  - input-output
  - software-deployment
  - software-deployment-cache
  - sources
  - storage-local-copies
# Ends a run with the cause of each failure.
logger: [dispboot]
# Only SDPB's rule has a container, and only if Apptainer is there.
software-deployment-method: apptainer
# On a cluster, small jobs share a group even if none of them needs another.
group-components: [small=1000]
