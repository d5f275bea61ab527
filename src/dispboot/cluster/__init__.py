"""What a site's SLURM and MPI say and allow. No physics, and nothing of a campaign."""
