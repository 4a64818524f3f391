#!/bin/sh
# Usage: part.sh PFA_BENCH PART "PEER..." [OPTION]...
# Runs one part of `make bench`. The options go to pfa-bench last, so they override the part's own.
set -eu

program=$1 part=$2 peers=$3
shift 3

everyone=--with=all
for peer in $peers; do
    everyone="$everyone --peer=$peer"
done
by_length="get update snapshot set backtrack get-logged set-old branch push --with=plain,trie -t 0.4"

case $part in
targets) plan="targets $everyone -t 1.2" ;;
versions) plan="versions cliffs $everyone -t 0.8" ;;
paper) plan="paper -t 0.8" ;;
memory) plan="memory pauses $everyone" ;;
lengths) plan="$by_length --length=100,1e4,3e5,3e6" ;;
large) plan="$by_length --length=3e7" ;;
growth) plan="set-and-drop retry get-ancient --length=1e4,1e5,1e6,1e7 -t 0.2" ;;
ages) plan="get-old set-old diff --age=0,10,1000,0.01n,0.1n,0.5n,0.9n --with=plain,copy -t 0.4" ;;
sizes) plan="get set get-logged set-old --size=1,4,8,24,64,256 -n 1e6 --with=plain,copy -t 0.3" ;;
*)
    echo "part.sh: there is no part '$part'" >&2
    exit 2
    ;;
esac

# shellcheck disable=SC2086 # The plan is a list of words.
exec "$program" $plan "$@"
