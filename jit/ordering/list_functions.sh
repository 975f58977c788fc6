#!/usr/bin/env bash
# Lists the functions that one compilation runs, for the linker to put side by side: list_functions.sh JITAWK FOLDER
# FOLDER holds the module, with all its symbols, and gets the list as functions.txt.
set -euo pipefail
program=$(dirname "$0")/typical.awk
cp "$1" "$2/jitawk"
cd "$2"

if valgrind --quiet --tool=callgrind --demangle=no --callgrind-out-file=calls ./jitawk --engine=jit -f "$program" /dev/null >/dev/null; then
    sed -nE "s/^c?fn=\([0-9]+\) ([^' ]+).*/\1/p" calls | LC_ALL=C sort -u >functions.txt
else
    echo "warning: valgrind did not run, so the compiler will take a few milliseconds longer to load" >&2
    : >functions.txt
fi
