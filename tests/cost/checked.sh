#!/usr/bin/env bash
# checked.sh COMMAND...: runs a test in check mode. It fails, and shows its output, if the test
# fails or leaks a handle.
set -u

if output=$(PFA_CHECK=1 "$@" 2>&1) && ! grep -q '^pfarray: .* leaked handle' <<<"$output"; then
    echo "== PFA_CHECK=1 $*: passed"
else
    printf '== PFA_CHECK=1 %s: FAILED\n%s\n' "$*" "$output"
    exit 1
fi
