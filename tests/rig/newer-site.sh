#!/usr/bin/env bash
# Run a command as an ordinary user, on the login node of a rig with Debian 13's SLURM 24.11 and
# Open MPI 5. Root starts this script, and only SLURM's daemons keep root's rights.
#   newer-site.sh CMD...
# The release lives in .venv/debian-13, and sees the checkout and its Python read-only.
set -euo pipefail
project=$(realpath "$(dirname "$0")/../..")
root=$project/.venv/debian-13
user=physicist

if [[ ${RIG_STAGE:-} == "" ]]; then
    packages=slurmctld,slurmd,slurm-client,munge,iproute2,openmpi-bin,procps,hostname,python3
    # The checkout's Python may have been built against these.
    packages+=,libffi8,libsqlite3-0,libreadline8t64,libbz2-1.0,liblzma5,libgomp1
    [[ -d $root ]] || "$project/tests/rig/debian-root.sh" trixie "$root" --variant=minbase \
        --include="$packages" --customize-hook="chroot \"\$1\" useradd --create-home $user"
    RIG_STAGE=inside exec unshare --mount --propagation private "$0" "$@"
fi

python=$("$project/.venv/bin/python" -c 'import sys; print(sys.base_prefix)')
[[ $python != /usr ]] || { echo "newer-site.sh: use a Python from outside /usr, such as conda's" >&2; exit 1; }
mount --bind "$root" "$root"
# A home folder of the new release stands where that of the checkout's owner did.
chmod 755 "$root/root"
for folder in "$project" "$python"; do
    mkdir -p "$root$folder"
    mount --bind -o ro "$folder" "$root$folder"
done
for folder in /dev /proc /sys; do mount --rbind "$folder" "$root$folder"; done
for folder in /tmp /srv; do mount -t tmpfs -o mode=1777 none "$root$folder"; done
touch "$root/etc/hosts"
# Under chroot, an ordinary user could start no container.
cd "$root"
pivot_root . mnt
umount --lazy /mnt
cd "$project"

export SLURM_RIG_DIR=/tmp/slurm-rig RIG_IS_STARTED=1 HOME=/home/$user USER=$user LOGNAME=$user
unset TMPDIR
trap 'tests/rig/slurm-up.sh stop' EXIT
tests/rig/slurm-up.sh start
chmod 1777 "$SLURM_RIG_DIR/local"
tests/rig/slurm-up.sh run setpriv --reuid=$user --regid=$user --init-groups -- "$@"
