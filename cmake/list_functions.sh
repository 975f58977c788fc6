#!/usr/bin/env bash
# Lists the functions that a command runs, for the linker to put side by side: list_functions.sh LIST COMMAND...
set -euo pipefail

if valgrind --quiet --tool=callgrind --demangle=no --callgrind-out-file="$1.calls" "${@:2}" >/dev/null; then
    sed -nE "s/^c?fn=\([0-9]+\) ([^' ]+).*/\1/p" "$1.calls" | LC_ALL=C sort -u >"$1"
else
    echo "warning: valgrind did not run, so jitawk will take a little longer to start and to load its compiler" >&2
    : >"$1"
fi
