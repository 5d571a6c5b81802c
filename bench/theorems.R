# The full-size runs of the vignette "Reproducing the theorems". They are stored
# in inst/studies/results.rds, each with the call, and so the seed, that made
# it.
#
#   Rscript bench/theorems.R [--only=bounds,rate,oracle,score,stopping,authors]
source("bench/common.R")
install_checkout()
invisible(provide("future"))
library(adiht)
Sys.setenv(OMP_NUM_THREADS = 1) # for the workers
future::plan("multisession", workers = option("cores", 2))
for (file in list.files("inst/studies", "[.]R$", full.names = TRUE)) source(
  file
)

compared <- c("adiht", "renewable_lasso")
published <- c(
  "adiht", "algorithm1", "lasso", "oracle", "renewable_lasso", "radar"
)
calls <- list(
  bounds = expression(study_bounds(400, 8000, 10, c(3, -1.5, 0.5), seed = 1)),
  rate = expression(
    study_rate(5, 50, 2000, 20, compared, seed = 2),
    study_rate(20, 50, 2000, 10, seed = 2),
    study_rate(5, 400, 2000, 10, seed = 2)
  ),
  oracle = expression(
    study_oracle("binomial", 0.4, 500, 20, seed = 3),
    study_oracle("binomial", 0.2, 500, 20, compared, seed = 3),
    study_oracle("binomial", 0.1, 1000, 20, seed = 3),
    study_oracle("gaussian", 0.2, 500, 20, seed = 3),
    study_oracle("gaussian", 0.1, 500, 20, seed = 3),
    study_oracle("gaussian", 0.05, 1000, 20, seed = 3)
  ),
  score = expression(
    study_score(4000 * 2^(0:6), 20, "lasso", 1:4, seed = 4),
    study_score(4000 * 2^(0:6), 20, "hard", 1:20, seed = 4),
    study_score(4000 * 2^(0:6), 20, "hard", 1:4, seed = 4)
  ),
  stopping = expression(study_stopping(200, 20, seed = 5)),
  authors = expression(
    study_authors("binomial", published, 30, seed = 6),
    study_authors("poisson", published, 30, seed = 6)
  )
)

path <- "inst/studies/results.rds"
results <- if (file.exists(path)) readRDS(path) else list()
for (name in Filter(wanted, names(calls))) {
  time <- seconds(results[[name]] <- stats::setNames(
    lapply(calls[[name]], eval), vapply(calls[[name]], deparse1, "")
  ))
  cat(name, "took", round(time), "s\n")
  saveRDS(results, path, compress = "xz")
}

# The README's picture
png("man/figures/error.png", 1400, 760, res = 180, type = "cairo")
par(mar = c(4, 4.5, 1, 1))
plot(results$authors[[1]]$means)
invisible(dev.off())
