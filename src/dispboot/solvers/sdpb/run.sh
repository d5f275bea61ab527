#!/bin/sh
# Solve every problem beside this script with the sdpb on PATH, version 1 or 3.
#
#   sh run.sh ANSWERS STATE RANKS MPIRUN PRECISION MAX_ITERATIONS CHECKPOINT_SECONDS [SHARED_MB]
#
# The folder ANSWERS is made anew, with SDPB's output for each problem. The folder STATE keeps
# checkpoints and finished solves, so that the same command resumes a killed one. RANKS is the
# number of cores, MPIRUN the launcher for SDPB 3, PRECISION is in bits, and SHARED_MB limits
# SDPB 3's shared memory. The script may run in SDPB's container, which has neither bash nor Python.
set -eu
problems=$(dirname "$0") answers=$1 state=$2 ranks=$3 mpirun=$4 precision=$5 iterations=$6
shared_mb=${8:-1024}
export LC_ALL=C

fail() {
    echo "error: $*" >&2
    exit 1
}

# Join the first four lines of the input that have a letter or a digit, for an error message.
one_line() {
    grep '[[:alnum:]]' | head -n 4 | tr -s ' \n' ' ' | sed 's/^ //; s/ $//'
}

# Unset every variable whose name is one of the prefixes "A|B|...", an underscore and anything.
unset_all() {
    for variable in $(env | sed -n -E "s/^(($1)_[A-Za-z0-9_]*)=.*/\\1/p"); do
        unset "$variable"
    done
}

node_disk=${TMPDIR:-/tmp}
if [ -n "${APPTAINER_CONTAINER:-}${SINGULARITY_CONTAINER:-}" ]; then
    # These variables describe the host's Open MPI and folders, and the container has its own.
    unset_all 'OMPI|OPAL|ORTE|PRTE|PMIX'
    unset TMPDIR TEMP TMP
fi

# The program is whitened, so the size of its solution is roughly known, and initial matrices near
# that size save most of SDPB's steps. The time limit is never reached, and the thresholds are
# tighter than the embedded solver's. A solve that diverges ends at maxComplementarity, which
# reader.py interprets. The values are empirical.
options="--maxIterations $iterations --checkpointInterval $7
    --maxRuntime 1000000000 --maxComplementarity 1e40 --stepLengthReduction 0.85
    --dualityGapThreshold 1e-10 --primalErrorThreshold 1e-15 --dualErrorThreshold 1e-15
    --initialMatrixScalePrimal 1e4 --initialMatrixScaleDual 1e8"

# Run a command in $work, since SDPB takes no path with a space. Set $status and keep a log.
logged() {
    {
        (cd "$work" && "$@") 2>&1 && echo 0 >"$work/status" || echo $? >"$work/status"
    } | tee "$work/last.txt"
    status=$(cat "$work/status")
    cat "$work/last.txt" >>"$work/log.txt"
}

# If the last logged command, named $1, failed, then fail with the cause that its output gives.
require_success() {
    [ "$status" = 0 ] && return
    # SDPB 3 announces an error, names a place in its source, and then gives the reason.
    cause=$(sed -n '/caught error message:/,$p' "$work/last.txt" |
        sed -E '1d; /^(Stacktrace:|-----|Process [0-9]+ caught)/,$d' | grep -v '^in .*() at ' | one_line)
    [ -n "$cause" ] ||
        cause=$(grep -i -E 'error|what\(\)|assert' "$work/last.txt" | grep -v Threshold | head -n 1)
    [ -n "$cause" ] || cause=$(tail -n 3 "$work/last.txt" | one_line)
    fail "$1 ended with status $status${cause:+: $cause}"
}

# Solve the problem in the file $1 with SDPB 1, into $work/out.
solve_with_1() {
    ln -sf "$(realpath "$1")" "$work/sdp.xml"
    mkdir "$work/out"
    while :; do
        logged sdpb -s sdp.xml -o out/out.txt -c state.ck --maxThreads "$ranks" \
            --precision "$precision" $options
        # SDPB 1 overwrites its checkpoint in place, and aborts on one that a kill cut short.
        [ "$status" != 0 ] && [ -e "$work/state.ck" ] || break
        grep -q -E 'archive_exception|mpf_set_str' "$work/last.txt" || break
        echo "the checkpoint is damaged: going back to the one before"
        rm "$work/state.ck"
        [ ! -e "$work/state.ck.bk" ] || mv "$work/state.ck.bk" "$work/state.ck"
    done
    rm "$work/sdp.xml"
    require_success sdpb
    # SDPB 1 does not notice a full disk.
    grep -q '^x = .*};$' "$work/out/out.txt" || fail "SDPB's output is cut short: is the disk full?"
}

# Run a command on $ranks MPI ranks, which share this job's cores on one node. SLURM's variables
# are hidden, since MPI would take its number of ranks from their count of tasks, which is 1.
launched() (
    unset_all 'SLURM|PMI|PMIX'
    export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
    # Allow more ranks than Open MPI counts cores, and bind none to a core. Open MPI 4 reads the
    # first two variables, and Open MPI 5 the next two.
    export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    export PRTE_MCA_hwloc_default_binding_policy=none
    # Many users of a container are root there.
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    [ "$ranks" = 1 ] || set -- "$mpirun" -n "$ranks" "$@"
    exec "$@"
)

# SDPB 3 writes files for each matrix, even on its way to a zip. They would exhaust a quota of
# files, so $work/scratch leads to the node's own disk, if that has room for twice the problem.
# The problem is the file $1, and its bytes over 512 are twice its size in the kilobytes of df.
make_scratch() {
    remove_scratch
    needed=$(($(wc -c <"$1") / 512))
    for disk in "$node_disk" /tmp; do
        free=$(df -Pk "$disk" 2>/dev/null | sed -n -E '2s/.* ([0-9]+) +[0-9]+% .*/\1/p')
        [ "${free:-0}" -gt $needed ] || continue
        scratch=$(mktemp -d "$disk/dispboot-sdpb.XXXXXX" 2>/dev/null) || continue
        ln -s "$(realpath "$scratch")" "$work/scratch"
        [ "$disk" = "$node_disk" ] ||
            echo "$node_disk is missing or full here, so SDPB's many small files go to $disk"
        return
    done
    echo "$node_disk has no room for SDPB's many small files, so they go to $work"
    mkdir "$work/scratch"
}

# Remove the scratch folder, also one that a killed job left on this node.
remove_scratch() {
    left=$(readlink "$work/scratch") || left=
    case $left in */dispboot-sdpb.??????) rm -rf "$left" ;; esac
    rm -rf "$work/scratch"
}

# Solve the problem in the file $1 with SDPB 3, into $work/out. The x of all matrices are joined.
solve_with_3() {
    trap remove_scratch EXIT
    trap 'exit 143' INT TERM
    make_scratch "$1"
    if [ ! -e "$work/sdp.zip" ]; then
        ln -sf "$(realpath "$1")" "$work/pmp.json"
        logged launched pmp2sdp --precision "$precision" --zip -i pmp.json -o scratch/sdp.zip
        rm "$work/pmp.json"
        require_success pmp2sdp
        mv "$work/scratch/sdp.zip" "$work/sdp.partial"
        mv "$work/sdp.partial" "$work/sdp.zip"
    fi
    logged launched sdpb -s sdp.zip -o scratch/out -c checkpoint --writeSolution=x,y \
        --precision "$precision" --maxSharedMemory="${shared_mb}M" $options
    require_success sdpb
    mkdir "$work/out"
    for file in out.txt y.txt iterations.json; do
        cp "$work/scratch/out/$file" "$work/out"
    done
    (
        cd "$work/scratch/out"
        block=0
        while [ -e "x_$block.txt" ]; do
            echo "x_$block.txt"
            block=$((block + 1))
        done | xargs cat
    ) >"$work/out/x.txt"
    remove_scratch
    rm "$work/sdp.zip"
}

command -v sdpb >/dev/null || fail "there is no sdpb on the PATH of this job or its container"
if sdpb --help 2>&1 | grep -q -e --sdpFile; then
    version=1 layout=v1 form=xml
else
    command -v pmp2sdp >/dev/null || fail "this sdpb has no pmp2sdp: use SDPB 3 or 1.0"
    # Only rank 0 prints the version. Under the launcher of another MPI, every process is a rank 0.
    said=$(launched sdpb --help 2>&1) || :
    worlds=$(echo "$said" | grep -c '^SDPB v') ||
        fail "$mpirun cannot start sdpb: $(echo "$said" | one_line)"
    [ "$worlds" = 1 ] || fail "$mpirun starts separate worlds of size 1: it is not SDPB's MPI"
    # SDPB 3's library Elemental is reported to fail Cholesky steps at 192 and at 384 bits. GMP
    # rounds a precision up to a multiple of 64.
    case $(((precision + 63) / 64 * 64)) in 192) precision=256 ;; 384) precision=448 ;; esac
    # SDPB 3's checkpoints hold one file for each rank, so they serve only that number of ranks.
    version=3 layout=v3-$ranks-ranks form=json
fi

rm -rf "$answers"
mkdir -p "$answers"
for problem in "$problems"/*/pmp.*; do
    [ -e "$problem" ] || continue
    [ "${problem##*.}" = $form ] || fail "this sdpb reads $form, and was given $problem"
    folder=$(dirname "$problem")
    name=$(basename "$folder")
    # A checkpoint serves only the same problem, precision and layout, so any other is removed.
    work=$state/$name/$(cat "$folder/fingerprint")-$precision-bits-$layout
    for other in "$state/$name"/*; do
        [ "$other" = "$work" ] || rm -rf "$other"
    done
    mkdir -p "$work"
    if [ ! -e "$work/optimal" ] && [ ! -e "$work/stopped-at-$iterations" ]; then
        rm -rf "$work/out" "$work"/stopped-at-*
        "solve_with_$version" "$problem"
        if grep -q 'found primal-dual optimal solution' "$work/out/out.txt"; then
            : >"$work/optimal"
            rm -rf "$work/checkpoint" "$work/state.ck" "$work/state.ck.bk"
        else
            : >"$work/stopped-at-$iterations"
        fi
    fi
    cp -R "$work/out" "$answers/$name"
    cp "$work/log.txt" "$answers/$name"
done
