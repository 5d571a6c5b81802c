# Theorems 2 and 4: eight equal signals. The crossing is the first N from which
# the mean error stays within 1.25 times the oracle's.
study_oracle <- function(family, signal, batches, replicates, others = NULL,
                         p = 100, seed = 3) {
  design <- adiht_design(
    family, p, 8, signal, rep(100, batches),
    columns = "uniform"
  )
  methods <- c(list("Algorithm 1" = theorem_schedule(family)), others, "oracle")
  at <- unique(round(batches^(0:50 / 50)))
  means <- summary(adiht_study(design, methods, replicates, seed, at))

  own <- means[means$method == "Algorithm 1", ]
  behind <- own$error > 1.25 * means$error[means$method == "oracle"]
  list(means = means, crossing = own$N[max(0, which(behind)) + 1])
}
