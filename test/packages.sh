#!/usr/bin/env bash
# Unpacks the .deb and the tarball far from the build, and runs, caches and compiles a program with each.
set -euo pipefail
build=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cpack --config "$build/CPackConfig.cmake" -B "$work/packages" >/dev/null
dpkg-deb --extract packages/*.deb deb
mkdir tar && tar -xzf packages/*.tar.gz -C tar --strip-components=1

depends=$(dpkg-deb --field packages/*.deb Depends)
[[ $depends == *libonig5* && $depends == *libc6* && $depends != *llvm* ]]

# Choosing an alternative removes each link that it does not supply.
dpkg-deb --info packages/*.deb postinst | grep -q -e '--slave /usr/bin/nawk nawk /usr/bin/jitawk'

loop='BEGIN { for (i = 0; i < 5000000; i++) s += i % 7; print s }'
for prefix in deb/usr tar; do
    [[ $(echo 'a b' | "$prefix/bin/jitawk" --engine=jit "{ print \$2 }") == b ]]
    export XDG_CACHE_HOME=$work/$prefix-cache
    "$prefix/bin/jitawk" --fill-cache "$loop" >/dev/null
    [[ $("$prefix/bin/jitawk" --stats "$loop" 2>stats) == 14999995 ]]
    grep -q '^cached *BEGIN' stats
    "$prefix/bin/jitawk" --compile=swap '{ print gensub(/(.) (.)/, "\\2 \\1", 1) }'
    [[ $(echo 'a b' | ./swap) == 'b a' ]]
    ls "$prefix"/share/{man/man1/jitawk.1.gz,bash-completion/completions/jitawk,doc/jitawk/NOTICES} >/dev/null
done
echo "2 passed, 0 failed"
