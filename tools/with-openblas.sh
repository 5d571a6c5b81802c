#!/usr/bin/env bash
# Runs a command with R on Debian's OpenBLAS. The library is unpacked, not
# installed, because installing it would switch the BLAS for the whole machine.
set -euo pipefail
home=${ADIHT_OPENBLAS:-$PWD/.lib/openblas}
if [ ! -d "$home/usr" ]; then
  mkdir -p "$home"
  (cd "$home" && { apt-get download -qq libopenblas0-pthread ||
    { apt-get update -qq && apt-get download -qq libopenblas0-pthread; }; } &&
    dpkg -x ./*.deb .) >&2
fi
R_LD_LIBRARY_PATH="$(echo "$home"/usr/lib/*/openblas-pthread):$(R RHOME)/lib" \
  exec "$@"
