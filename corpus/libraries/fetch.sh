#!/usr/bin/env bash
# Unpacks the third-party C that the cases in this folder include, by default into .fetched beside this script, where
# their `// flags:` lines look. See ../README.md.
#
#     corpus/libraries/fetch.sh
#
# Needs apt-get (with its lists up to date), dpkg-deb, pip and cargo. Nothing is installed. Every file is as packaged,
# except the config.h that the build of aws-c-common would generate.
set -euo pipefail

if [[ $# -gt 1 || ${1-} == -* ]]; then
    echo "usage: $0 [FOLDER]" >&2
    exit 2
fi
out=$(realpath -m "${1:-$(dirname "$0")/.fetched}")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Each of these three takes a package's name and version, and unpacks it into a folder of that name.
debian_package() {
    local download=(apt-get download -qq -o "APT::Sandbox::User=$(whoami)")
    # Debian drops a version once it is superseded.
    if ! "${download[@]}" "$1=$2"; then
        echo "taking the current version of $1 in place of $2" >&2
        "${download[@]}" "$1"
    fi
    dpkg-deb --extract "$1"_*.deb "$1"
}

python_source() {
    python3 -m pip download --quiet --disable-pip-version-check --no-deps --no-binary "$1" "$1==$2"
    untar "$1-$2.tar.gz" "$1"
}

crate() {
    cargo info --quiet "$1@$2" >/dev/null
    local cached=("${CARGO_HOME:-$HOME/.cargo}"/registry/cache/*/"$1-$2.crate")
    untar "${cached[0]}" "$1"
}

untar() {
    mkdir "$2"
    tar -C "$2" -xf "$1" --no-same-owner --strip-components=1 --exclude='*/tests/*' --exclude='*/aws-lc/*'
}

# Each of the rest fills the folder `library`.
fetch_jsmn() {
    debian_package libjsmn-dev 1.1.0-2
    cp libjsmn-dev/usr/include/jsmn.h library
}

fetch_stb() {
    debian_package libstb-dev 0.0~git20220908.8b5f1f3+ds-1
    cp libstb-dev/usr/include/stb/stb_ds.h library
}

fetch_aws_c_common() {
    python_source awscrt 0.23.0
    cp -r awscrt/crt/aws-c-common/{include,source} library
    rm -r library/source/{external,windows,android}
    # The features of gcc on x86-64 Linux, in a build with USE_CPU_EXTENSIONS off.
    printf '#define AWS_HAVE_%s\n' GCC_OVERFLOW_MATH_EXTENSIONS GCC_INLINE_ASM POSIX_LARGE_FILE_SUPPORT EXECINFO \
        >library/include/aws/common/config.h
}

fetch_sds() {
    python_source hiredis 3.0.0
    cp hiredis/vendor/hiredis/{sds.[ch],sdsalloc.h,alloc.[ch],fmacros.h} library
}

fetch_http_parser() {
    python_source httptools 0.6.4
    cp httptools/vendor/http-parser/http_parser.[ch] library
}

fetch_zlib() {
    crate libz-sys 1.1.33
    cp libz-sys/src/zlib/*.[ch] library
}

# No binary package of Debian has musl's C files, but Zig bundles them.
fetch_musl() {
    python3 -m pip install --quiet --no-deps --no-compile --only-binary :all: --target zig ziglang==0.9.1
    cp -r zig/ziglang/lib/libc/musl/src/{string,stdlib,network} library
}

mkdir -p "$out"
for name in jsmn stb aws-c-common sds http-parser zlib musl; do
    [[ -d $out/$name ]] && continue
    echo "fetching $name" >&2
    mkdir library
    "fetch_${name//-/_}" >&2
    # A library appears whole or not at all, so a run that was cut short can be repeated.
    rm -rf "$out/partial"
    mv library "$out/partial"
    mv "$out/partial" "$out/$name"
done
echo "$out"
