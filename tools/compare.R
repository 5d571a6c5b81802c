# Checks that a change has left behaviour alone. It runs the streams of
# tools/streams.R under a commit and under this checkout, compares all results
# bit for bit, and times some updates under each, in turns.
#
#   Rscript tools/compare.R COMMIT
source("tools/setup.R")
provide("callr")

#' Call a function of tools/streams.R in a new process
#' @param library String, where adiht is installed.
#' @param name String.
run_under <- function(library, name) {
  callr::r(function(library, name) {
    library("adiht", lib.loc = library)
    source("tools/streams.R")
    get(name)()
  }, list(library, name))
}

libraries <- c(install_version(commandArgs(TRUE)[1]), install_version())
results <- lapply(libraries, run_under, "all_results")
same <- mapply(identical, results[[1]], results[[2]])
for (name in names(which(!same))) {
  cat(name, ":", all.equal(results[[1]][[name]], results[[2]][[name]], 0), "\n")
}
cat(sum(same), "of", length(same), "streams are identical.\n")

times <- lapply(rep(libraries, 5), run_under, "all_times")
least <- function(turns) do.call(pmin, times[turns])
cat("Time of an update here, over that of the commit:\n")
print(round(least(c(FALSE, TRUE)) / least(c(TRUE, FALSE)), 2))
quit(status = !all(same))
