#!/usr/bin/env bash
# Lints all code, type-checks the C source, checks the layers, and checks that
# man/ and NAMESPACE are what roxygen2 would write.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
headers=$(R CMD config --cppflags | sed 's/-I/-isystem /g')

clang-format --dry-run --Werror src/*.c src/*.h bench/*/*.c

warnings="-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wcast-qual
  -Wstrict-prototypes -Wmissing-prototypes -Wvla -Werror"
top=$PWD
for openmp in -fopenmp ""; do
  # shellcheck disable=SC2086
  (cd "$work" && gcc -std=gnu11 -c $openmp $warnings $headers "$top"/src/*.c)
done
Rscript tools/layers.R "$work"

# shellcheck disable=SC2086
clang-tidy --quiet src/*.c -- -std=gnu11 $headers 2>"$work/tidy" ||
  { grep -v "warnings generated" "$work/tidy"; exit 1; }

for file in src/*.c src/*.h; do
  grep -qw "$(basename "${file/%.c/.o}")" src/Makevars ||
    { echo "src/Makevars does not list $file"; exit 1; }
done

cp -r DESCRIPTION NAMESPACE R man src "$work"
Rscript tools/lint.R "$work"
diff -r man "$work/man"
diff NAMESPACE "$work/NAMESPACE"
