#!/bin/sh
# Usage: pkgconfig.sh PREFIX INCLUDEDIR LIBDIR VERSION PRIVATE_LIBS
# Prints pfarray.pc. Folders under the prefix are written relative to it, so it can be moved.
set -eu

escaped() {
    printf '%s\n' "$1" | sed 's/[ #"\\]/\\&/g'
}

folder() {
    case $2 in
    "$1"/*) escaped "\${prefix}${2#"$1"}" ;;
    *) escaped "$2" ;;
    esac
}

cat <<END
prefix=$(escaped "$1")
includedir=$(folder "$1" "$2")
libdir=$(folder "$1" "$3")

Name: pfarray
Description: Persistent arrays with wait-free reads of old versions
Version: $4
Cflags: -I\${includedir}
Libs: -L\${libdir} -lpfarray
Libs.private: $5
END
