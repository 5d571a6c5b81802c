# The full-size runs of the vignette "Reproducing the theorems". They are stored
# in inst/studies/results.rds, each with its call and its settings.
#
#   Rscript bench/theorems.R [--cores=2]
#     [--only=bounds,rate,oracle,inter,score,stopping,authors]
#
# bench/store.R has more options.
source("bench/store.R")
library(adiht)
if (option("cores", 2) > 1) {
  provide("future")
  Sys.setenv(OMP_NUM_THREADS = 1) # for the workers
  future::plan("multisession", workers = option("cores", 2))
}

results <- store_studies(
  c("bounds", "rate", "oracle", "inter", "score", "stopping", "authors"),
  "results.rds"
)

# The README's picture
if (wanted("authors")) {
  picture <- output_path("man/figures/error.png")
  png(picture, 1400, 760, res = 180, type = "cairo")
  par(mar = c(4, 4.5, 1, 1))
  plot(results$authors[[1]])
  invisible(dev.off())
}
