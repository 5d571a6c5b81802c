# tune = "selection": one rule, whose level is the criterion's threshold.

selection_estimator <- list(
  label = function(record) {
    name <- c(hard = "hard threshold", lasso = "lasso", elastic = "elastic net")
    name <- name[[record$choice$penalty]]
    ensemble <- if (isTRUE(record$choice$stacked)) "blend led by "
    paste0(ensemble, name, ", tuned for ", record$tune)
  },
  start = function(record) with_beta(record, null_model(record)),
  choose = function(record, state, fit) fit(record, state),
  observe = function(record, block) record,
  solve = function(record, f) {
    solve_safely(record, f, function(record, f, start) {
      penalty <- record$penalties
      rule <- list(
        penalty = penalty, ridge = (penalty == "elastic") + 0,
        level = if (penalty == "hard") 1 else sqrt(f$criterion$threshold),
        traced = if (record$control$trace) 100
      )
      result <- solve_rule(f, start, rule)
      if (!is.null(result$iterates)) {
        result$iterates <- shift_beta(
          result$iterates, -record$centre, anchors(record)
        )
        record <- note_trace(record, result)
      }
      adopt(record, result, result$lambda, rule)
    })
  },
  unshrunk = function(record) {
    record$choice$penalty == "hard" && record$choice$ridge == 0 &&
      !isTRUE(record$choice$stacked)
  },
  guarded = TRUE, portable = TRUE, eager = FALSE
)
