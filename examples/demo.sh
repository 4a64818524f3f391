#!/bin/sh
# Usage: demo.sh PROGRAM_FOLDER FILE [GRAPH_OPTION...]
# What `make demo` runs: the graph example on FILE, or on a generated graph if FILE is the empty
# string, and then the table of costs.
set -eu

bin=$1
file=$2
shift 2

# Not every shell expands the tilde in GRAPH=~/file.
case $file in \~/*) file=$HOME/${file#??} ;; esac

case $file in
*.xz) unpacker=xz ;;
*.gz) unpacker=gzip ;;
*.bz2) unpacker=bzip2 ;;
*.zst) unpacker=zstd ;;
*) unpacker= ;;
esac

fail() {
    printf 'demo: %s\n' "$1" >&2
    exit 1
}

if [ -z "$file" ]; then
    printf '\nA generated street grid. For a graph of your own: make demo GRAPH=file\n\n'
    "$bin/grid" 700 | "$bin/graph" "$@" -
elif [ -n "$unpacker" ]; then
    command -v "$unpacker" >/dev/null || fail "install $unpacker to read $file, or unpack it first"
    [ -f "$file" ] || fail "$file: no such file"
    # In a pipe, a damaged archive would pass for a smaller graph.
    "$unpacker" -t <"$file" || fail "$file: $unpacker cannot unpack it"
    printf '\n%s\n\n' "$file"
    "$unpacker" -dc <"$file" | "$bin/graph" "$@" -
else
    printf '\n%s\n\n' "$file"
    "$bin/graph" "$@" -- "$file"
fi
echo
"$bin/costs"
