#!/usr/bin/env bash
# Installs the portable tarball and wheel far from the build, and uses each in a root that has only glibc 2.28.
# shellcheck disable=SC2016  # The dollars are awk's.
set -euo pipefail
# shellcheck source=scripts/portable.sh
source "$(dirname "$0")/../../scripts/portable.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "$0:$LINENO: this failed" >&2' ERR
set -o errtrace
cd "$work"

# No shell, compiler, locale or /proc.
in_root() {
    local as_root=()
    ((EUID == 0)) || as_root=(unshare --map-root-user)
    "${as_root[@]}" env -i LANG=C.UTF-8 XDG_CACHE_HOME=/cache "$(PATH=$PATH:/usr/sbin command -v chroot)" "$@"
}

make_root() {
    rm -rf root empty && mkdir -p root/{lib64,cache,dev} empty
    cp -L "$tools/$own_architecture-conda-linux-gnu/sysroot"/lib64/{ld-linux*.so.?,libc.so.6,libm.so.6,libpthread.so.0,libdl.so.2} root/lib64
    ln -s lib64 root/lib
}

check_installation() {
    local jitawk=(in_root root /opt/bin/jitawk) loop='BEGIN { for (i = 0; i < 5000000; i++) s += i % 7; print s }' format
    [[ $(printf 'city,price\nOslo,3\n"Bern, BE",12.50\n' | "${jitawk[@]}" --csv --header '{ sum += @"price" } END { print sum }') == 15.5 ]]
    [[ $("${jitawk[@]}" --engine=jit "$loop") == 14999995 ]]
    "${jitawk[@]}" --fill-cache "$loop" >/dev/null
    [[ $("${jitawk[@]}" --stats "$loop" 2>stats) == 14999995 ]]
    grep -q '^cached *BEGIN' stats
    [[ $("${jitawk[@]}" -M 'BEGIN { print 2 ^ 130 }') == 1361129467683753853853498429727072845824 ]]
    [[ $(echo a12 | "${jitawk[@]}" --regex=perl '{ print gensub(/\d+?/, "-", 1) }') == a-2 ]]

    "${jitawk[@]}" --compile=second '{ print $2 }'
    [[ $(echo a b | in_root root /second) == b ]]
    "${jitawk[@]}" --static --compile=shout '{ print toupper(gensub(/(.)(.)/, "\\2\\1", 1)), length() }'
    mv root/shout empty
    for format in cat gzip zstd xz bzip2; do
        [[ $(echo zürich | "$format" | "${jitawk[@]}" '{ print toupper($0) }') == ZÜRICH ]]
        [[ $(echo üzrich | "$format" | in_root empty /shout) == 'ZÜRICH 6' ]]
    done
    seq 300000 >root/numbers
    [[ $("${jitawk[@]}" --jobs=2 --chunk-size=4096 '{ s += $1 } END { print s }' numbers) == 45000150000 ]]
    "${jitawk[@]}" --static --compile=total '{ s += $1 } END { print s }'
    [[ $(in_root root /total --jobs=2 --chunk-size=4096 numbers) == 45000150000 ]]
    "${jitawk[@]}" --target="$other_architecture" --compile=other 1
    file root/other | tr - _ | grep -q "$other_architecture"
    ls root/opt/share/{man/man1/jitawk.1.gz,doc/jitawk/{NOTICES,third-party/glibc/COPYING.LIB}} >/dev/null
}

newest() { find "$root/build/packages" -name "$1" | sort -V | tail -1; }
wheel=$(newest 'jitawk-*manylinux_2_28*.whl')

echo "The tarball"
make_root
mkdir root/opt && tar -xzf "$(newest 'jitawk-*glibc2.28*.tar.gz')" -C root/opt --strip-components=1
check_installation

echo "The wheel"
python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check "${wheel}[tables]" auditwheel hatchling mypy pytest pandas polars
make_root
venv/bin/pip install --quiet --disable-pip-version-check --ignore-installed --no-warn-script-location --prefix root/opt "$wheel"
check_installation
(($(stat --format=%s "$wheel") < 60000000))
venv/bin/auditwheel show "$wheel" | tr '\n' ' ' | grep -E 'following platform tag: +"manylinux_2_(1[0-9]|2[0-8])_' >/dev/null

echo "The Python package"
venv/bin/mypy --strict --cache-dir=mypy "$root"/packaging/{python/jitawk,wheel_hook.py}
env -u JITAWK venv/bin/python -B -m pytest --quiet -p no:cacheprovider "$root/packaging/python/tests"
