# The authors' growing design: 12 batches, each sqrt(2) times the one before.
study_authors <- function(family, methods, replicates, p = 1000, seed = 6) {
  check_study(p = 10, family = c("gaussian", "binomial", "poisson"))
  sizes <- Reduce(\(n, b) round(n * sqrt(2)), 2:12, 100, accumulate = TRUE)
  signal <- if (family == "binomial") 0.5 else c(-0.5, 0.5)
  design <- adiht_design(family, p, 10, signal, sizes, "autoregressive")
  study <- adiht_study(design, methods, replicates, seed, NULL, show_progress)
  list(means = summary(study), tuning = attr(study, "tuning"))
}
