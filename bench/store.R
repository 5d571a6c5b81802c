# For the benchmarks whose results are stored for a vignette. Each case is saved
# as it ends, and is skipped next time if the code has not changed. Options:
#   --again=yes      skip nothing
#   --size=quick     a trial, which is stored in bench/out and not the package
#   --installed=yes  use the installed adiht, which must be this checkout's
source("bench/common.R")
install_once()

size <- match.arg(option("size", "full"), c("full", "quick"))

#' Where an output goes: a trial's must not replace the package's
#' @param path String, its place in the package.
output_path <- function(path) {
  if (size == "full") {
    return(path)
  }
  dir.create("bench/out", showWarnings = FALSE)
  file.path("bench/out", basename(path))
}

#' Run one case, and print its verdicts and its time
#' @param what,case Strings, for `adiht_replicate()`.
run_case <- function(what, case) {
  cat(what, ", ", case, ": running\n", sep = "")
  time <- seconds(run <- adiht::adiht_replicate(what, case = case, size = size))
  print(run)
  cat(what, ", ", case, ": took ", signif(time, 2), " s\n\n", sep = "")
  run
}

#' Run every case of the wanted studies, and store the results
#' @param studies Character vector of names for `adiht_replicate()`.
#' @param file String, the name of a file in inst/studies.
#' @returns List with each study's results, named by their calls, invisibly.
store_studies <- function(studies, file) {
  unknown <- setdiff(strsplit(option("only", ""), ",")[[1]], studies)
  if (length(unknown)) {
    stop("`--only` takes ", toString(studies), ", not ", toString(unknown), ".")
  }
  path <- output_path(file.path("inst/studies", file))
  results <- if (file.exists(path)) readRDS(path) else list()
  listed <- adiht::adiht_replicate()
  code <- code_digest()
  for (what in Filter(wanted, studies)) {
    cases <- listed$case[listed$what == what]
    runs <- lapply(setNames(nm = cases), function(case) {
      Find(function(run) run$case == case, results[[what]])
    })
    for (case in cases) {
      current <- identical(attr(runs[[case]], "code"), code)
      if (current && option("again", "no") == "no") {
        cat(what, ", ", case, ": up to date\n", sep = "")
        next
      }
      runs[[case]] <- structure(run_case(what, case), code = code)
      kept <- Filter(length, runs)
      names(kept) <- vapply(kept, function(run) deparse1(run$call), "")
      results[[what]] <- kept
      # An interrupt must not leave half a file.
      saveRDS(results, partial <- paste0(path, ".part"), compress = "xz")
      stopifnot(file.rename(partial, path))
    }
  }
  invisible(results)
}
