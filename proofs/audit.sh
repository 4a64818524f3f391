#!/bin/sh
# Usage: audit.sh FOLDER OUTPUT
# Fails if a Coq file in FOLDER assumes anything or turns a check off, or unless OUTPUT, which is
# what Coq printed for FOLDER/Audit.v, says that each of its theorems rests on no assumption.
set -eu

folder=$1
output=$2

fail() {
    echo "$folder: $1" >&2
    exit 1
}

forbidden='Admitted|admit|give_up|Admit|Axioms?|Parameters?|Conjectures?|Declare|bypass_check'
forbidden="$forbidden|Unset +(Guard|Positivity|Universe) +Checking"
if grep -nwE "$forbidden" "$folder"/*.v >&2; then
    fail "these words are not allowed, even in comments"
fi

asked=$(grep -o 'Print  *Assumptions' "$folder/Audit.v" | wc -l)
closed=$(grep -cx 'Closed under the global context' "$output" || true)
[ "$asked" -gt 0 ] || fail "Audit.v names no theorem"
if [ "$closed" -ne "$asked" ]; then
    cat "$output" >&2
    fail "only $closed of the $asked theorems in Audit.v are free of assumptions"
fi
echo "$folder: $closed theorems, none with an assumption"
