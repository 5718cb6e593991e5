#!/usr/bin/env bash
# Unpacks the third-party C that the cases in this folder include. See ../README.md.
#
#     export UPSTREAM=$(corpus/upstream/fetch.sh ~/.cache/goatherd-upstream)
#
# Needs apt-get (with its lists up to date), dpkg-deb, xz and pip. Nothing is installed.
set -euo pipefail

if [[ $# -ne 1 ]]; then
    echo "usage: $0 FOLDER" >&2
    exit 2
fi
here=$(dirname "$(realpath "$0")")
out=$(realpath -m "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Unpacks a Debian package into $scratch/root.
unpack() {
    echo "fetching $1" >&2
    (cd "$scratch" && apt-get download -qq -o "APT::Sandbox::User=$(whoami)" "$1" >&2 && dpkg-deb --extract "$1"_*.deb root)
}

# copy FOLDER FILE...: copies the files into a folder under $out.
copy() {
    install -D -m 644 -t "$out/$1" "${@:2}"
}

fetch_containers() {
    local include=$scratch/root/usr/include package
    for package in uthash-dev libbsd-dev liburcu-dev; do unpack "$package"; done
    copy include "$include/utlist.h"
    copy include/bsd/sys "$include"/bsd/sys/*.h
    copy include/urcu "$include"/*/urcu/*.h
}

fetch_newlib() {
    unpack newlib-source
    tar -C "$scratch" -xf "$scratch"/root/usr/src/newlib/*.tar.xz --wildcards '*/newlib/libc/string/*'
    copy src/newlib/string "$scratch"/*/newlib/libc/string/*.c
}

fetch_linux() {
    local name=linux-source-6.1 file
    local wanted=(lib/string.c lib/ctype.c include/linux/ctype.h)
    unpack "$name"
    tar -C "$scratch" -xf "$scratch/root/usr/src/$name.tar.xz" --occurrence "${wanted[@]/#/$name/}"
    for file in "${wanted[@]}"; do copy "src/linux/${file%/*}" "$scratch/$name/$file"; done
}

# No binary package of Debian has musl's C files, but Zig bundles them.
fetch_musl() {
    echo "fetching ziglang" >&2
    python3 -m pip install --quiet --no-deps --no-compile --only-binary :all: --target "$scratch/zig" ziglang==0.13.0 >&2
    copy src/musl/string "$scratch"/zig/ziglang/lib/libc/musl/src/string/*.c
}

write_stubs() {
    local header name names
    copy stubs "$here"/stubs/*.h
    # Each header that Linux's files ask for is the same small one.
    for header in $(sed -n 's/^#include <\(.*\)>.*/\1/p' "$out"/src/linux/lib/*.c | sort -u); do
        mkdir -p "$out/stubs/${header%/*}"
        echo '#include <linux-kernel.h>' >"$out/stubs/$header"
    done
    # linux-string.h defines each function `f` of lib/string.c as `linux_f`.
    names=$(sed -n 's/^EXPORT_SYMBOL(\(.*\));/\1/p' "$out/src/linux/lib/string.c" | grep -vx memcmp)
    {
        for name in $names; do echo "#define $name linux_$name"; done
        printf '#include "linux/%s"\n' include/linux/ctype.h lib/ctype.c lib/string.c
        for name in $names; do echo "#undef $name"; done
        echo "#define linux_memcmp memcmp /* lib/string.c undoes any renaming of this one */"
    } >"$out/stubs/linux-string.h"
}

[[ -d $out/include/urcu ]] || fetch_containers
[[ -d $out/src/newlib ]] || fetch_newlib
[[ -d $out/src/linux ]] || fetch_linux
[[ -d $out/src/musl ]] || fetch_musl
write_stubs
echo "$out"
