#!/bin/sh
# Usage: fuzz/run.sh decode|kernel|frontend [SECONDS]
# Seeds the target from the corpus and runs it. Needs cargo-fuzz, and `goatherd` on the PATH the first time.
set -eu
cd "$(dirname "$0")"
target=$1 seconds=${2:-1200}

# A certificate and the preprocessed buggy twin, for each pair that is proved quickly.
make_pairs() {
    mkdir -p pairs
    for twin in ../corpus/arrays/*_bug.c ../corpus/lists/*_bug.c ../corpus/strings/*_bug.c ../corpus/trees/*_bug.c; do
        name=$(basename "$twin" _bug.c)
        if goatherd prove --timeout 2 "${twin%_bug.c}.c" -o "pairs/$name.herd" >/dev/null 2>&1; then
            cc -E "$twin" -o "pairs/$name.i"
        fi
    done
}

make_sources() {
    mkdir -p corpus/frontend
    for source in ../corpus/*/*.c; do
        # The target reads preprocessed C, and system headers would make it slow.
        case $source in */upstream/*) continue ;; esac
        grep -v '^#include' "$source" | cc -E -P -DNULL=0 '-Dsize_t=unsigned long' - >"corpus/frontend/$(basename "$source")"
    done
}

case $target in
frontend)
    [ -d corpus/frontend ] || make_sources
    set -- -max_len=4096 -dict=c.dict
    ;;
*)
    [ -d pairs ] || make_pairs
    mkdir -p "corpus/$target"
    cp pairs/*.herd "corpus/$target"
    set -- -max_len=32768
    ;;
esac

# The code under test has no `unsafe`, so it runs without a sanitizer, but with overflow checks. That works on stable Rust.
RUSTC_BOOTSTRAP=1 exec cargo fuzz run --sanitizer none --debug-assertions --codegen-units 16 "$target" -- \
    "$@" -max_total_time="$seconds" -timeout=60 -rss_limit_mb=2048 -print_final_stats=1
