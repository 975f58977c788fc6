#!/usr/bin/env bash
# Tests aarch64 under emulation: executables that the portable build cross-compiles, and a jitawk built for it.
# Runs a sample of the program tests, or with --every all of them.
# shellcheck disable=SC2016  # The dollars are awk's.
set -euo pipefail
# shellcheck source=scripts/portable.sh
source "$(dirname "$0")/../../scripts/portable.sh"
system=$portable/arm-system

# LLVM for ARM, and the libraries that are loaded at first need. apt gets lists of its own, so the machine's stay as they are.
unpack_debian_packages() {
    local state=$portable/apt package
    local options=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "APT::Sandbox::User=$(id -un)"
        -o "Dir::State::lists=$state" -o Dir::State::status=/dev/null -o "Dir::Cache=$state")
    rm -rf "$state" && mkdir -p "$state/partial"
    apt-get "${options[@]}" update
    (cd "$state" && apt-get "${options[@]}" download llvm-19-dev libc6 libonig5 libisal2 liblzma5 libzstd1 libmpfr6 libgmp10)
    for package in "$state"/*.deb; do dpkg-deb --extract "$package" "$state/system"; done
    mv "$state/system" "$system"
}

programs() {
    echo "run_programs.py $*"
    python3 -B "$root/test/run_programs.py" --emulator="${emulator[*]}" "$@"
}

[[ -e $system ]] || unpack_debian_packages
(
    require_portable_tools
    configure_portable aarch64 -DBUILD_TESTING=ON "-DJITAWK_LLVM_LIBRARY_DIR=$system/usr/lib/llvm-19/lib"
    build build/portable/aarch64 jitawk jitawk-llvm unit_tests
)
arm=$portable/aarch64
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

echo "Both kinds of executable, on glibc 2.28"
for kind in --static -O2; do
    "$portable/jitawk/bin/jitawk" --target=aarch64 "$kind" --compile="$work/shout" '{ n[toupper($1)]++ } END { print n["Ü"] }'
    [[ $(seq -f 'ü %g' 100000 | LC_ALL=C.UTF-8 qemu-aarch64-static -L "$tools/aarch64-conda-linux-gnu/sysroot" "$work/shout") == 100000 ]]
done

echo "A static one names the library that it lacks"
"$portable/jitawk/bin/jitawk" --target=aarch64 --static --compile="$work/copy" 1
for format in zstd zst; do
    [[ $(qemu-aarch64-static "$work/copy" --ocompress=$format 2>&1 </dev/null) == *'libzstd.so.1 cannot be loaded' ]]
done

# Pages of 64 KB, as on RHEL 8 for ARM.
emulator=(qemu-aarch64-static -p 65536 -cpu neoverse-n1 -L "$system")
"${emulator[@]}" "$arm/unit_tests"
# LLVM takes two seconds to start under the emulator.
sample=(--one-in=5) small_sample=(--one-in=41)
[[ ${1:-} != --every ]] || sample=() small_sample=()
programs "${sample[@]}" --jitawk="$portable/jitawk/bin/jitawk" --native --options=--target=aarch64
programs "${sample[@]}" --jitawk="$arm/jitawk" --options=--engine=interp
programs "${small_sample[@]}" --jitawk="$arm/jitawk" --options=--engine=jit
programs "${small_sample[@]}" --jitawk="$arm/jitawk" --cache --skip=limits

echo "Cached code is what runs"
loop='BEGIN { for (i = 0; i < 1000000; i++) s += i % 7; print s }'
export XDG_CACHE_HOME=$work
"${emulator[@]}" "$arm/jitawk" --fill-cache "$loop" >/dev/null
[[ $("${emulator[@]}" "$arm/jitawk" --stats "$loop" 2>"$work/stats") == 2999997 ]]
grep -q '^cached *BEGIN' "$work/stats"
