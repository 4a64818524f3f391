#!/bin/sh
# Usage: check.sh MODEL FOLDER
# Runs, in FOLDER, each search that the opening comment of MODEL lists:
#
#     holds: MACRO...            the search must finish, and find nothing
#     holds at length: MACRO...  the same, but only if SPIN_LONG is set
#     breaks PROMISE: MACRO...   it must find that promise broken, or for `progress` a deadlock
#
# Spin's exit status says nothing, and a search that was cut short still reports "errors: 0". So
# this reads the output.
set -eu

model=$(realpath "$1")
name=$(basename "$model" .pml)
depth=1000000
if [ -n "${SPIN_LONG:-}" ]; then depth=20000000; fi
mkdir -p "$2"
cd "$2"

fail() {
    cat log >&2
    echo "$name: $1. The output and any trail are in $PWD" >&2
    exit 1
}

# search OPTIMISATION MACRO...
search() {
    optimisation=$1
    shift
    for macro; do
        shift
        set -- "$@" "-D$macro"
    done
    rm -f pan ./*.trail
    spin "$@" -a "$model" >log 2>&1 || fail "Spin refuses the model"
    if grep -qi error log; then fail "Spin refuses the model"; fi
    ${CC:-cc} -w "$optimisation" -DSAFETY -DNOFAIR -DMEMLIM="${SPIN_MEGABYTES:-4096}" -o pan pan.c
    ./pan -n -w22 -m"${SPIN_DEPTH:-$depth}" >log 2>&1 || fail "the search crashed"
}

must_hold() {
    search -O1 "$@"
    grep -q 'errors: 0$' log || fail "a promise is broken with $*"
    if grep -qiE 'too small|not completed|out of memory|MEMLIM|interrupted' log; then
        fail "the search with $* was cut short"
    fi
    echo "$name: holds in $(awk '/states, stored/ { print $1 }' log) states with $*"
}

must_break() {
    promise=$1
    shift
    search -O0 "$@"
    case $promise in
    progress) sign='invalid end state' ;;
    *) sign="assertion violated (*$promise|" ;;
    esac
    grep -q "^pan:1: $sign" log || fail "$* should break $promise"
    echo "$name: $* breaks $promise, as it should"
}

sed -nE -e "${SPIN_LONG:+s/holds at length:/holds:/}" -e 's/^ \* (holds|breaks [a-z_]+):/\1/p' \
    "$model" >searches
cp searches log
grep -q '^holds' searches || fail "no search is listed that must hold"
grep -q '^breaks' searches || fail "no broken variant is listed"

while read -r verb words; do
    # shellcheck disable=SC2086 # each word is an argument
    case $verb in
    holds) must_hold $words ;;
    breaks) must_break $words ;;
    esac
done <searches
