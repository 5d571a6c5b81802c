# Question 3. `refine` is the paper's C_1: at zero, the iterations stop as soon
# as the threshold reaches its floor. The columns are correlated, so that the
# iterations converge slowly, and the decay is faster than Theorem 3 allows, so
# that few come before the floor. The first threshold is as the theorems ask,
# and below the signals: a higher one wipes out a warm start at the first step.
study_stopping <- function(batches, replicates, refine = c(0, 1, 8), seed = 5) {
  check_study()
  check_vector(refine, "refine", "distinct numbers, 0 or more", function(x) {
    x >= 0 & !duplicated(x)
  })
  design <- adiht_design(
    "binomial", 100, 6, c(0.7, -0.7), rep(200, batches), "autoregressive",
    columns = "uniform"
  )
  grid <- expand.grid(refine = refine, start = c("cold", "warm"))
  methods <- Map(function(refine, start) {
    theorem_schedule("binomial", refine, start, lambda0 = 0.5, kappa = 0.7)
  }, grid$refine, as.character(grid$start))
  names(methods) <- paste0(grid$start, ", refine ", grid$refine)
  summary(adiht_study(
    design, c(methods, "oracle"), replicates, seed, NULL, show_progress
  ))
}
