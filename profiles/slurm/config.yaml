# snakemake --profile slurm
default-resources:
  # What a site edits. Without an account or a partition, SLURM's defaults apply.
  # slurm_account: my-project
  # slurm_partition: compute
  mpi_launcher: mpiexec # for the mpich wheel; with the site's MPI, usually srun

executor: slurm
jobs: 200
local-cores: 1
# Each retry asks for more memory and time.
retries: 2
latency-wait: 60
# squeue works without accounting. The pause grows by itself while nothing finishes.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 3
