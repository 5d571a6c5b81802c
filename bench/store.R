# For the benchmarks whose results are stored for a vignette.
source("bench/common.R")

#' Run every case of the wanted studies at full size, and store the results
#' @param studies Character vector of names for `adiht_replicate()`.
#' @param file String, the name of a file in inst/studies.
#' @returns List of all the stored results, named by their calls, invisibly.
store_studies <- function(studies, file) {
  path <- file.path("inst/studies", file)
  results <- if (file.exists(path)) readRDS(path) else list()
  listed <- adiht::adiht_replicate()
  for (what in Filter(wanted, studies)) {
    time <- seconds(runs <- lapply(listed$case[listed$what == what], \(case) {
      print(adiht::adiht_replicate(what, case = case, size = "full"))
    }))
    names(runs) <- vapply(runs, function(run) deparse1(run$call), "")
    results[[what]] <- runs
    cat(what, "took", round(time), "s\n")
    saveRDS(results, path, compress = "xz")
  }
  invisible(results)
}
