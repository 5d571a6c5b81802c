#!/usr/bin/env bash
# Runs a command with conda-forge's newest R, and current packages, first on the
# PATH. It needs micromamba, and leaves the machine's R alone. The first run
# installs them, in ADIHT_CURRENT_R; delete that folder to update them.
#
#   bash tools/with-current-r.sh Rscript tools/test.R
set -euo pipefail
home=${ADIHT_CURRENT_R:-${XDG_CACHE_HOME:-$HOME/.cache}/adiht/current-r}
create() {
  local prefix=$1
  shift
  micromamba create -q -y -p "$prefix" -c conda-forge --override-channels "$@"
}

# conda-forge builds packages for a new R only months after its release. So they
# come from an environment of their own, for the newest R that has them all.
if [ ! -e "$home/complete" ]; then
  command -v micromamba >/dev/null ||
    { echo "Install micromamba, to get the current R." >&2; exit 1; }
  rm -rf "$home"
  # shellcheck disable=SC2046
  create "$home/packages" $(Rscript -e 'source("tools/setup.R")
    cat(conda_names(declared(c("Imports", "Suggests"))))') >&2
  create "$home/r" r-base zlib >&2 # data.table needs its header
fi
mkdir -p "$home/library"
export PATH="$home/r/bin:$PATH" R_LIBS=
export R_LIBS_USER="$home/library" R_LIBS_SITE="$home/packages/lib/R/library"
export R_LIBS="$R_LIBS_USER:$home/r/lib/R/library"
if [ ! -e "$home/complete" ]; then
  Rscript -e 'source("tools/setup.R"); refresh_packages()' >&2
  touch "$home/complete"
fi
exec "$@"
