#!/usr/bin/env bash
# Runs the tests with the C code under the address and undefined-behaviour
# sanitizers. Needs GCC on Linux. An argument picks test files.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

flags="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
echo "CFLAGS = -g -O1 -fno-omit-frame-pointer $flags" >"$work/Makevars"
echo "LDFLAGS += $flags" >>"$work/Makevars"

# R itself leaks at exit, and is not instrumented.
export ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0:quarantine_size_mb=32:allocator_may_return_null=1
export R_MAKEVARS_USER="$work/Makevars"

# Of a build that exists, only the C code is built again.
if [ -n "${ADIHT_BUILT:-}" ]; then
  cp -r "$ADIHT_BUILT/adiht" "$work"
  R CMD INSTALL --preclean --clean --libs-only --no-test-load -l "$work" . \
    >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }
  ADIHT_BUILT=$work
fi
LD_PRELOAD=$(gcc -print-file-name=libasan.so) Rscript tools/test.R "$@"
