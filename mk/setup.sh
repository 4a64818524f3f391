#!/bin/sh
# Usage: setup.sh PACKAGE...
# Installs those of the Debian packages that are missing. Without apt, it prints their names.
set -eu

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This system has no apt. Install its equivalents of these Debian packages: $*"
    exit 0
fi

for package; do
    shift
    state=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) || true
    [ "$state" = installed ] || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
    echo "setup: there is no sudo here. As root, run: apt-get install $*" >&2
    exit 1
fi

echo "Installing $*"
as_root apt-get update -qq || echo "setup: using the package lists that are already here" >&2
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 "$@"
