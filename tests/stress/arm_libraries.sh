#!/bin/sh
# Usage: arm_libraries.sh FOLDER PACKAGE...
# Unpacks Debian's arm64 build of each package under FOLDER. It keeps package lists of its own, so
# it needs no root, and adds no foreign architecture to the system.
set -eu

mkdir -p "$1/apt/lists/partial" "$1/apt/packages"
folder=$(cd "$1" && pwd)
shift

arm_apt() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
        -o "APT::Sandbox::User=$(id -un)" -o Dir::State::status=/dev/null \
        -o "Dir::State::lists=$folder/apt/lists" -o "Dir::Cache=$folder/apt" "$@"
}

arm_apt update || echo "arm_libraries: going on with the package lists that arrived" >&2
cd "$folder/apt/packages"
arm_apt download "$@"
for package in ./*.deb; do
    dpkg-deb --extract "$package" "$folder"
done
