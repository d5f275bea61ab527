#!/bin/sh
# Solve every problem beside this script with the sdpb on PATH, version 1 or 3.
#
#   sh run.sh ANSWERS STATE RANKS MPIRUN PRECISION MAX_ITERATIONS CHECKPOINT_SECONDS
#
# STATE keeps checkpoints and finished solves, so that the same command resumes a killed one.
# This runs in SDPB's container, which has neither bash nor Python.
set -eu
problems=$(dirname "$0") answers=$1 state=$2 ranks=$3 mpirun=$4 precision=$5 iterations=$6
export LC_ALL=C

fail() {
    echo "error: $*" >&2
    exit 1
}

# The rows are orthonormal, so a start near the solution's size saves most of SDPB's steps.
options="--precision $precision --maxIterations $iterations --checkpointInterval $7
    --maxRuntime 1000000000 --maxComplementarity 1e40 --stepLengthReduction 0.85
    --dualityGapThreshold 1e-10 --primalErrorThreshold 1e-15 --dualErrorThreshold 1e-15
    --initialMatrixScalePrimal 1e4 --initialMatrixScaleDual 1e8"

# Runs a command in $work, since SDPB takes no path with a space. Sets $status and keeps a log.
logged() {
    {
        (cd "$work" && "$@") 2>&1 && echo 0 >"$work/status" || echo $? >"$work/status"
    } | tee "$work/last.txt"
    status=$(cat "$work/status")
    cat "$work/last.txt" >>"$work/log.txt"
}

require_success() {
    [ "$status" = 0 ] && return
    cause=$(grep -i -E 'error|what\(\)|assert' "$work/last.txt" | grep -v Threshold | head -n 1)
    fail "$1 ended with status $status${cause:+: $cause}"
}

solve_with_1() {
    ln -sf "$(realpath "$1")" "$work/sdp.xml"
    mkdir "$work/out"
    while :; do
        logged sdpb -s sdp.xml -o out/out.txt -c state.ck --maxThreads "$ranks" $options
        # It overwrites its checkpoint in place, and aborts on one that a kill cut short.
        [ "$status" != 0 ] && [ -e "$work/state.ck" ] || break
        grep -q -E 'archive_exception|mpf_set_str' "$work/last.txt" || break
        echo "the checkpoint is damaged: going back to the one before"
        rm "$work/state.ck"
        [ ! -e "$work/state.ck.bk" ] || mv "$work/state.ck.bk" "$work/state.ck"
    done
    rm "$work/sdp.xml"
    require_success sdpb
    # It does not notice a full disk.
    grep -q '^x = .*};$' "$work/out/out.txt" || fail "SDPB's output is cut short: is the disk full?"
}

# The ranks share this job's cores on one node, and must not take SLURM's count of tasks, 1.
launched() (
    for name in $(env | sed -n -E 's/^((SLURM|PMI|PMIX)_[A-Za-z0-9_]*)=.*/\1/p'); do
        unset "$name"
    done
    export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
    export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    [ "$ranks" = 1 ] || set -- "$mpirun" -n "$ranks" "$@"
    exec "$@"
)

solve_with_3() {
    if [ ! -e "$work/converted" ]; then
        rm -rf "$work/sdp"
        ln -sf "$(realpath "$1")" "$work/pmp.json"
        logged launched pmp2sdp --precision "$precision" -i pmp.json -o sdp
        rm "$work/pmp.json"
        require_success pmp2sdp
        : >"$work/converted"
    fi
    logged launched sdpb -s sdp -o out -c checkpoint --writeSolution=x,y $options
    require_success sdpb
    rm -rf "$work/converted" "$work/sdp"
    # x comes as one file for each matrix, which would soon exhaust a quota of files.
    (
        cd "$work/out"
        block=0
        while [ -e "x_$block.txt" ]; do
            echo "x_$block.txt"
            block=$((block + 1))
        done | xargs cat >x.txt
        find . -name 'x_*.txt' -exec rm {} +
    )
}

command -v sdpb >/dev/null || fail "there is no sdpb on the PATH of this job or its container"
if sdpb --help 2>&1 | grep -q -e --sdpFile; then
    version=1 layout=v1 form=xml
else
    command -v pmp2sdp >/dev/null || fail "this sdpb has no pmp2sdp: use SDPB 3 or 1.0"
    # Only the first rank of a world prints this line.
    worlds=$(launched sdpb --help | grep -c '^SDPB v') || fail "$mpirun cannot start sdpb"
    [ "$worlds" = 1 ] || fail "$mpirun starts separate worlds of size 1: it is not SDPB's MPI"
    # Its checkpoints hold one file for each rank.
    version=3 layout=v3-$ranks-ranks form=json
fi

rm -rf "$answers"
mkdir -p "$answers"
for problem in "$problems"/*/pmp.*; do
    [ -e "$problem" ] || continue
    [ "${problem##*.}" = $form ] || fail "this sdpb reads $form, and was given $problem"
    folder=$(dirname "$problem")
    name=$(basename "$folder")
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
