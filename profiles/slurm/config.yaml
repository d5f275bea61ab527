# snakemake --profile slurm
default-resources:
  # What a site edits. Without an account or a partition, SLURM's defaults apply.
  # slurm_account: my-project
  # slurm_partition: compute
  mpi_launcher: auto # that of the library that mpi4py loads; or a command, such as srun --mpi=pmix

executor: slurm
jobs: 200
local-cores: 1
# A retry asks for twice the memory or time, if that is what ran out.
retries: 2
latency-wait: 60
# The pause between two questions to squeue. It grows to a minute while nothing happens.
slurm-init-seconds-before-status-checks: 3
# For a workflow that imports dispboot, where the plain plugin would need accounting.
slurm-status-command: squeue
