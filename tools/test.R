# Installs what the tests need, builds adiht in a temporary library, and runs
# the tests. An argument picks test files: `Rscript tools/test.R formula`.
source("tools/setup.R")
provide(declared("Suggests"))
install_checkout()
# processx would otherwise keep parallel from learning that its forks have
# ended.
Sys.setenv(NOT_CRAN = "true", PROCESSX_NOTIFY_OLD_SIGCHLD = "true")

filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter)) filter[1], reporter = "summary",
  package = "adiht", load_package = "installed", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error)
cat(sprintf(
  "%d passed, %d failed, %d skipped\n",
  sum(results$passed), failed, sum(results$skipped)
))
quit(status = failed > 0)
