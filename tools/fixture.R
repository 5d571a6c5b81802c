# Saves small fits in the current format, for the tests of later versions. Run
# it once when the format version is raised, and never replace an older fixture.
# With the argument `compact`, it does the same for compact models.
source("tools/setup.R")
install_checkout()
library(adiht)
source("tests/testthat/helper-formats.R")

if ("compact" %in% commandArgs(trailingOnly = TRUE)) {
  name <- paste0("compact-", adiht:::compact_format, ".rds")
  path <- file.path("tests/testthat/fixtures", name)
  stopifnot(!file.exists(path))
  saveRDS(compact_fixture(), path, compress = "xz")
  quit()
}

stem <- paste0("tests/testthat/fixtures/format-", adiht:::format_version)
stopifnot(!file.exists(paste0(stem, ".rds")))
fits <- format_fits()
saveRDS(
  list(
    fits = fits, coefficients = lapply(fits, coef),
    histories = lapply(fits, adiht_history),
    continued = lapply(fits, \(fit) coef(update(fit, format_batches()[[2]])))
  ),
  paste0(stem, ".rds"),
  compress = "xz"
)
adiht_save(fits$tuned, paste0(stem, ".adiht"))
invisible(format_streams(stem, until = 100))
saveRDS(format_sparse_fit(), paste0(stem, "-sparse.rds"), compress = "xz")
