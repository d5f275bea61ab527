"""A config as jobs: their files, their resources and their work."""
