# conda env create -f envs/environment.yaml
# Conda brings Python; the rest is what `make run` installs, at the same versions.
name: dispboot
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable ..[mpich]
