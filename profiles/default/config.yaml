# Snakemake lays this over every other profile, so it holds no executor, jobs or resources.
keep-going: true
rerun-incomplete: true
scheduler: greedy
# Only SDPB's rule has a container, and only if Apptainer is there.
software-deployment-method: apptainer
# On a cluster, small jobs share a group even if none of them needs another.
group-components: [small=1000]
