# Each class but the baseline has a linear predictor: see src/softmax.h. A
# block's `y` is the class, counted from 0, and so is a Plan's `baseline`.

#' The multinomial Loss
#' @noRd
multinomial_loss <- function() {
  new_loss(
    "multinomial",
    nominal = TRUE, separable = TRUE, canonical = TRUE, likelihood = TRUE,
    dispersion = "fixed", linkfun = NULL,
    log_likelihood = function(deviance, ...) -deviance / 2,
    core = function(record, rows) list(name = "binomial"),
    object = \() named_family("multinomial", "logit"),
    plan = function(record, block) {
      class_plan(record$classes, baselines(record, block))
    },
    pool = function(records, classes) {
      class_plan(classes, unlist(lapply(records, baselines)))
    }
  )
}

#' The classes that could be a record's baseline: those known to have a row
#'
#' Against a class with none, every other coefficient would be infinite.
#' @param record Record.
#' @param block Block that it has yet to admit, or `NULL`.
#' @noRd
baselines <- function(record, block = NULL) {
  informed <- record$nobs > 0 || !is.null(record$pilot)
  # A working set lacks the sums that another baseline would need.
  fixed <- has_past(record) && !is.null(members(record))
  c(
    if (informed) baseline_of(record$kronecker),
    if (!fixed) record$classes[unique(block$y) + 1]
  )
}

#' The Plan for some classes; one alone has a rival that never occurs
#' @param classes Character vector or `NULL`.
#' @param candidates The same: the first class among them is the baseline.
#' @noRd
class_plan <- function(classes, candidates) {
  if (length(classes)) {
    first <- c(which(classes %in% candidates), 1)[1]
    lone <- length(classes) == 1
    others <- if (lone) paste("not", classes) else classes[-first]
    c(
      list(predictors = others, softmax = TRUE, classes = classes),
      if (first > 1) list(baseline = first - 1)
    )
  }
}

#' The chance of each class
#' @param eta Matrix, with a column for each.
#' @noRd
softmax <- function(eta) {
  size <- exp(eta - row_max(eta))
  size / rowSums(size)
}
