# shellcheck shell=bash
# Shared by the scripts: the packages that each job needs, and building. All output goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(cmake ninja-build clang-19 lld-19 llvm-19-dev g++ libonig-dev libfast-float-dev libxxhash-dev zlib1g-dev
                libzstd-dev libisal-dev liblzma-dev libbz2-dev libmpfr-dev valgrind)
# shellcheck disable=SC2034
test_packages=(doctest-dev python3 gawk mawk original-awk busybox sed gzip zstd parallel time hyperfine binutils dpkg-dev
               file tzdata xz-utils bzip2 tabix locales-all python3-pandas)
# shellcheck disable=SC2034
lint_packages=(clang-format-19 clang-tidy-19 shellcheck flake8 mypy lintian git)

other_way="Without them, scripts/package --portable builds jitawk with tools of its own."

is_installed() { [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

require_packages() {
    local package missing=() as_root=()
    if ! grep -qsE '^ID(_LIKE)?=.*\<(debian|ubuntu)\>' /etc/os-release; then
        [[ -e $root/build/build.ninja ]] || echo "Install your system's equivalents of these Debian packages: $*"$'\n'"$other_way" >&2
        return
    fi
    for package in "$@"; do is_installed "$package" || missing+=("$package"); done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update >&2 </dev/null
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${missing[@]}" >&2 </dev/null ||
        { echo "$other_way" >&2; exit 1; }
}

# configure FOLDER [CMAKE OPTION...]
configure() {
    require_packages "${build_packages[@]}"
    cmake -S "$root" -B "$root/$1" -G Ninja "${@:2}" >&2 </dev/null
}

# An upgraded package's headers keep the dates of its making. So ninja takes them for old, while clang sees that they
# have changed and refuses the precompiled header.
drop_stale_precompiled_header() {
    local target=runtime/CMakeFiles/jitawk_runtime.dir/cmake_pch.hxx.pch headers
    [[ -e $1/$target ]] || return 0
    mapfile -t headers < <(ninja -C "$1" -t deps "$target" | sed -n 's|^  *\(/.*\)|\1|p')
    ((${#headers[@]})) || return 0
    [[ -z $(find "${headers[@]}" -cnewer "$1/$target" -print -quit 2>&1) ]] || rm "$1/$target"
}

# build FOLDER [TARGET...]
build() {
    drop_stale_precompiled_header "$root/$1"
    ninja -C "$root/$1" -j "$(nproc)" "${@:2}" >&2 </dev/null
}

build_product() {
    [[ -e $root/build/build.ninja ]] || configure build -DBUILD_TESTING=OFF
    local targets=(jitawk jitawk-llvm jitawk-runtime jitawk-runtime-static jitawk_manual)
    ninja -C "$root/build" -n "${targets[@]}" 2>/dev/null | grep -q 'no work to do' || build build "${targets[@]}"
}
