#!/usr/bin/env bash
# Install what the tests of SLURM, MPI and SDPB need (Debian 12, as root), unless it is there.
set -euo pipefail
rig=$(dirname "$0")
image=$rig/../../.venv/sdpb-image

"$rig/slurm-up.sh" install
if ! { command -v sdpb && command -v bwrap && command -v mmdebstrap && command -v mpiexec.openmpi; } >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        sdpb bubblewrap mmdebstrap openmpi-bin
fi

# Like SDPB's own image, this one has neither bash nor Python.
if [[ ! -d $image ]]; then
    sources=/etc/apt/sources.list.d/debian.sources
    [[ -f $sources ]] || sources=/etc/apt/sources.list
    rm -rf "$image.partial"
    mmdebstrap --quiet --variant=extract --include=sdpb,dash,coreutils,grep,sed \
        bookworm "$image.partial" "$sources"
    mkdir -p "$image.partial/var/tmp"
    mv "$image.partial" "$image"
fi
