#!/usr/bin/env bash
# Install what the tests of SLURM, MPI, SDPB and Apptainer need (Debian 12, as root), unless it is there.
set -euo pipefail
rig=$(dirname "$0")
venv=$(realpath "$rig/../../.venv")

"$rig/slurm-up.sh" install
if ! { command -v sdpb && command -v mmdebstrap && command -v mpiexec.openmpi &&
    test -d /usr/share/i18n/charmaps; } >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        sdpb mmdebstrap openmpi-bin locales
fi

# Debian 12 has no Apptainer, and conda-forge does.
if [[ ! -x $venv/apptainer/bin/apptainer ]]; then
    conda=$(command -v micromamba || command -v mamba || command -v conda) ||
        { echo "install.sh: Apptainer comes from conda-forge, so install micromamba" >&2; exit 1; }
    "$conda" create --yes --quiet --prefix "$venv/apptainer" --channel conda-forge apptainer
fi

# Like SDPB's own image, this one has neither bash nor Python.
if [[ ! -f $venv/sdpb.sif ]]; then
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    "$rig/debian-root.sh" bookworm "$work/root" --variant=extract --include=sdpb,dash,coreutils,grep,sed
    mkdir -p "$work/root/var/tmp"
    PATH=$venv/apptainer/bin:$PATH apptainer --quiet build "$work/sdpb.sif" "$work/root"
    mv "$work/sdpb.sif" "$venv"
fi
