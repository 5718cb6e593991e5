#!/bin/sh
# Proves the folder in N parts with GNU parallel, then checks that nothing was left out.
# Further arguments go to parallel: with a shared file system, `--sshlogin a,b --workdir .` uses several machines.
set -eu
shards=${1:?usage: $0 N [OPTIONS OF PARALLEL]}
shift
seq "$shards" | parallel "$@" goatherd prove proofs --jobs 1 --shard "{}/$shards"
goatherd-check proofs
