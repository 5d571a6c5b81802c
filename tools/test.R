# Installs what the tests need, builds adiht in a temporary library, and runs
# the tests. An argument picks test files: `Rscript tools/test.R formula`.
#
# The files that need the slow packages of tools/setup.R run beside the rest, in
# a second process that builds those first. `--quick` leaves them out.
source("tools/setup.R")
# processx would otherwise keep parallel from learning that its forks have
# ended.
Sys.setenv(NOT_CRAN = "true", PROCESSX_NOTIFY_OLD_SIGCHLD = "true")

#' Run some test files, and count their `passed`, `failed` and `skipped`
#' @param names Character vector, their stems.
run_tests <- function(names) {
  if (length(names) == 0) {
    return(c(0, 0, 0))
  }
  results <- as.data.frame(testthat::test_dir(
    "tests/testthat",
    filter = paste0("^(", paste(names, collapse = "|"), ")$"),
    reporter = "summary", package = "adiht", load_package = "installed",
    stop_on_failure = FALSE
  ))
  with(results, c(sum(passed), sum(failed, error), sum(skipped)))
}

args <- commandArgs(trailingOnly = TRUE)
filter <- c(args[!startsWith(args, "--")], "")[1]
stems <- gsub("^test-|[.]R$", "", dir("tests/testthat", "^test-"))
stems <- grep(filter, stems, value = TRUE)
slow <- "marginaleffects|parquet|parsnip|tidypredict|^source(-folder|-sample)?$"
slow <- grep(slow, stems, value = TRUE)
stopifnot("No test file matches." = length(stems) > 0)

if ("--second" %in% args) {
  provide_slow()
  cat("", run_tests(slow), sep = "\n")
  quit()
}

provide(quick_suggests())
install_checkout()
second <- if (length(slow) && !"--quick" %in% args) {
  prepare_slow()
  pipe(open = "r", paste(
    shQuote(file.path(R.home("bin"), "Rscript")), "tools/test.R --second",
    shQuote(paste0("^(", paste(slow, collapse = "|"), ")$")), "2>&1"
  ))
}
counts <- run_tests(setdiff(stems, slow))
if (!is.null(second)) {
  message("Waiting for ", toString(slow))
  lines <- readLines(second)
  more <- suppressWarnings(as.numeric(utils::tail(c(NA, NA, lines), 3)))
  writeLines(if (anyNA(more)) lines else utils::head(lines, -3))
  counts <- counts + if (anyNA(more)) c(0, 1, 0) else more
  invisible(close(second))
}
cat(paste(counts, c("passed", "failed", "skipped"), collapse = ", "), "\n")
quit(status = counts[2] > 0)
