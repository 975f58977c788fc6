# shellcheck shell=bash
# Shared by the scripts that build for glibc 2.28: the tools, and building with them. All output goes to standard error.

# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

portable=$root/build/portable
tools=$portable/tools
own_architecture=$(uname -m)
case $own_architecture in
x86_64) own_platform=linux-64 other_architecture=aarch64 other_platform=linux-aarch64 ;;
aarch64) own_platform=linux-aarch64 other_architecture=x86_64 other_platform=linux-64 ;;
*) echo "jitawk builds on x86_64 and aarch64, not on $own_architecture" >&2; exit 1 ;;
esac

# require_environment FOLDER PLATFORM PACKAGE...
require_environment() {
    [[ $(cat "$1/wanted" 2>/dev/null) != "$*" ]] || return 0
    if ! command -v micromamba >/dev/null; then
        echo "The portable build needs micromamba on the PATH. It is one file, and needs no root; to get it, see" >&2
        echo "https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html" >&2
        exit 1
    fi
    echo "Installing tools in $1" >&2
    micromamba create --yes --quiet --override-channels --channel conda-forge --prefix "$1" --platform "${@:2}" >&2 </dev/null
    echo "$*" >"$1/wanted"
}

require_portable_tools() {
    require_environment "$tools" "$own_platform" {clangxx,lld,llvmdev}=19.1.7 sysroot_linux-{64,aarch64}=2.28 \
        lib{gcc,stdcxx}-devel_linux-{64,aarch64}=14.3 cmake ninja valgrind hatchling doctest \
        zlib zstd-static liblzma-devel liblzma-static bzip2 isa-l oniguruma mpfr gmp xxhash fast_float
    require_environment "$tools-$other_architecture" "$other_platform" --no-deps zlib bzip2
    PATH=$tools/bin:$PATH
    # These would bring in the machine's own headers and libraries, or flags for its own CPU.
    unset CFLAGS CXXFLAGS LDFLAGS CPATH CPLUS_INCLUDE_PATH LIBRARY_PATH LD_RUN_PATH CMAKE_PREFIX_PATH
}

# configure_portable ARCHITECTURE [CMAKE OPTION...]
configure_portable() {
    cmake -S "$root" -B "$portable/$1" -G Ninja --toolchain "$root/cmake/Portable.cmake" -DBUILD_TESTING=OFF \
        "-DJITAWK_TOOLS=$tools" "-DJITAWK_ARCHITECTURE=$1" "${@:2}" >&2 </dev/null
}
