# tune = "selection": one rule, whose level is the criterion's threshold.

selection_estimator <- list(
  label = function(record) {
    name <- c(hard = "hard threshold", lasso = "lasso")[[record$choice$penalty]]
    paste0(name, ", tuned for ", record$tune)
  },
  start = function(record) with_beta(record, null_model(record)),
  observe = function(record, block) record,
  solve = function(record, f, safe) {
    solve_safely(record, f, safe, function(record, f, start, scan) {
      level <- c(hard = 1, lasso = sqrt(f$criterion$threshold))
      rule <- list(
        penalty = record$penalties, level = level[[record$penalties]], ridge = 0
      )
      result <- solve_rule(f, start, rule, scan)
      adopt(record, result, result$lambda, rule)
    })
  },
  unshrunk = function(record) {
    record$choice$penalty == "hard" && record$choice$ridge == 0
  },
  guarded = TRUE, portable = TRUE, eager = FALSE
)
