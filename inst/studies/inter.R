# What Inter is worth. The loss is gaussian, so every expansion is exact, and
# the gradient is all that the renewable surrogate lacks. Without it a column
# enters on one batch's evidence, so that method is also given lower floors, and
# floors that fall faster. Its best is picked afterwards, by the error in the
# same replicates, which favours it.
study_inter <- function(signal, n, batches, replicates, p = 100, seed = 7,
                        others = c("adiht", "renewable_lasso")) {
  check_study(p = 5)
  design <- adiht_design("gaussian", p, 5, signal, rep(n, batches))
  control <- theorem_schedule("gaussian")
  usual <- control$schedule
  grid <- expand.grid(level = 2^(0:-6 / 2), fall = c(0, 0.25, 0.5))
  rivals <- Map(function(level, fall) {
    # Half the step keeps a dense iterate stable in a small first batch.
    control$schedule$eta <- function(...) usual$eta(...) / 2
    control$schedule$lambda_inf <- function(b, ...) {
      usual$lambda_inf(b, ...) / 2 * level / b^fall
    }
    control_methods(control, "no Inter")[[1]]
  }, grid$level, grid$fall)
  names(rivals) <- seq_along(rivals)
  methods <- c(list("Algorithm 1" = control), rivals, others, "oracle")
  means <- summary(
    adiht_study(design, methods, replicates, seed, batches, show_progress)
  )

  tried <- which(means$method %in% names(rivals))
  best <- tried[which.min(means$error[tried])]
  means$method <- replace(as.character(means$method), best, "no Inter, tuned")
  list(
    means = means[-setdiff(tried, best), ], best = grid[match(best, tried), ]
  )
}
