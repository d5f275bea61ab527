#!/usr/bin/env bash
# Make a root folder of a Debian release, from the mirror that this machine uses.
#   debian-root.sh RELEASE FOLDER [OPTIONS OF mmdebstrap...]
set -euo pipefail
# shellcheck disable=SC2016
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m 1 '/debian/$')
# The release's own keys may be newer than this machine's, which sign it too.
source="deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main"
rm -rf --one-file-system "$2.partial"
mmdebstrap --quiet "${@:3}" "$1" "$2.partial" "$source"
mv "$2.partial" "$2"
