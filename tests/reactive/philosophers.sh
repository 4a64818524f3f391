#!/bin/sh
# Usage: philosophers.sh PROGRAM
set -eu
program=$1

# expect STATUS TEXT ARGUMENT...
expect() {
    wanted=$1 text=$2 status=0
    shift 2
    output=$("$program" "$@" 2>&1) || status=$?
    if [ "$status" -ne "$wanted" ] || ! printf '%s\n' "$output" | grep -q -e "$text"; then
        echo "philosophers $*: wanted status $wanted and \"$text\", but got $status and: $output"
        exit 1
    fi
}

expect 0 '^[1-9][0-9]* meals at 16 seats' --threads 8 --seconds 0.4
expect 0 'meals at 48 seats' --threads 48 --seconds 0.1
expect 0 'meals at 3 seats' --threads 3 --seats 3 --seconds 0.1
expect 0 'meals at 2 seats' --threads 2 --seats 2 --seconds 0.1
expect 0 'no fork was shared' --global-lock --seconds 0.1
expect 1 'a fork was shared' --careless --seconds 60
expect 0 '^Usage' --help
expect 0 '^philosophers [0-9]' --version
expect 2 'from 1 to 1024, not "0"' --threads 0
expect 2 'not "-1"' --threads -1
expect 2 'not "nan"' --seconds nan
expect 2 'need as many seats' --threads 3 --seats 2
expect 2 'unexpected argument' dinner
expect 2 'try --help' --forks
