#!/bin/sh
# Lists the project's files, one a line, in a git checkout or an unpacked archive.
set -eu

if [ -e .git ] && command -v git >/dev/null; then
    git ls-files
else
    find . \( -path ./build -o -path ./.git -o -name 'pfarray-*.tar.gz' -o -name __pycache__ \
        -o -name .mypy_cache \) -prune -o ! -type d -print | sed 's,^\./,,' | LC_ALL=C sort
fi
