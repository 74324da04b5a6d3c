#!/usr/bin/env bash
# Fuzzes the job parser and the readers of files with libFuzzer, under ASan and UBSan.
#   tests/fuzz/run.sh [SECONDS [TARGET...]]      60 seconds each of job, msh, inp and step by default
# Needs clang and libclang-rt-dev. Corpora and failing inputs stay in build/fuzz/; to repeat a
# failure, give its file to build/fuzz/TARGET.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
out=${ABUT_BUILD:-$root/build}/fuzz
seconds=${1:-60}
targets=("${@:2}")
((${#targets[@]})) || targets=(job msh inp step)

read -ra includes < <(pkg-config --cflags jansson)
read -ra libraries < <(pkg-config --libs jansson)
flags=(-std=gnu11 -g -O1 -D_GNU_SOURCE "-I$root/solver" "${includes[@]}"
    "-fsanitize=address,undefined,float-cast-overflow" -fno-sanitize-recover=all)

parser=("$root"/solver/{json,formats,job,job/outline}/*.c)

rm -rf "$out/objects"
mkdir -p "$out/objects"
(cd "$out/objects" && clang "${flags[@]}" -fsanitize=fuzzer-no-link -c \
    "$root"/solver/base/{error,memory,pool}.c "${parser[@]}" \
    "$root/tests/fuzz/invariants.c")

# The words that the parser compares against are the dictionary.
grep -ohE '"[$*]?[A-Za-z][A-Za-z0-9_]+"' "${parser[@]}" | sort -u >"$out/words"

for target in "${targets[@]}"; do
    clang "${flags[@]}" -fsanitize=fuzzer "$root/tests/fuzz/$target"_*.c "$out"/objects/*.o \
        "${libraries[@]}" -lm -o "$out/$target"
    mkdir -p "$out/$target-corpus"
    "$out/$target" -max_total_time="$seconds" -timeout=30 -max_len=8192 -dict="$out/words" \
        -artifact_prefix="$out/$target-" -print_final_stats=1 \
        "$out/$target-corpus" "$root/tests/fuzz/seeds/$target"
done
