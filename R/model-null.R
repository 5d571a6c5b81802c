#' A block's mean loss under the intercept alone, as the rows before it give it
#' @param record Record that has seen some rows, but not these.
#' @param block Block.
#' @returns Number, or `NA` if that model is not known.
#' @noRd
null_loss <- function(record, block) {
  exact <- exact_null(record)
  if (length(exact) == 2) {
    beta <- replace(numeric(length(record$beta)), 1, exact[1])
  } else if (record$intercept && loss_of(record)$quadratic) {
    beta <- null_model(record)
  } else {
    return(NA)
  }
  deviance <- score_rows(record, list(block), beta)$deviance
  sum(block$weights * deviance) / sum(block$weights)
}
