#' The course of a stream
#'
#' The default fit refreshes its estimate whenever the rows have grown by a
#' quarter (see [adiht-defaults]). Each row describes the estimate of the latest
#' refresh, but the last describes that of [coef.adiht()], from all the rows.
#'
#' @param fit An [adiht()] fit.
#' @returns A data frame with a row for each batch:
#'   * `batch`: its number.
#'   * `n`, `N`: its rows, and the rows so far. Rows with weight zero, and rows
#'     dropped by `na.action`, do not count.
#'   * `lambda`: the threshold. For hard thresholding, it is the smallest
#'     coefficient that a standardised, uncorrelated column needs to enter. For
#'     the lasso, it is on glmnet's scale. With a schedule, it is `lambda_inf`.
#'   * `size`: the number of columns in the model, the intercept aside.
#'   * `loss`: the batch's weighted mean deviance under the estimate of the
#'     last refresh before it, so an honest held-out loss. It is `NA` for the
#'     first batch and for an empty one.
#'   * `penalty`: `"hard"`, `"lasso"` or `"elastic"`; in a blend, the one that
#'     leads it.
#'   * `ridge`: its ridge, as a share
#'     of the curvature of the loss.
#'   * `held`: the rows still raw after the batch, those of the subsample too.
#'   * `null_loss`: as `loss`, for the intercept alone. It is `NA` where the
#'     summaries do not give that model: for a robust or custom loss, without an
#'     intercept, or with an offset outside a Poisson model.
#'   * `eta`, `kappa`, `lambda0`, `refine`, `shortened`: only with an
#'     [adiht_schedule()] that tunes itself. They are the values used, and the
#'     number of steps that were shortened.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:200, ])
#' for (first in c(201, 401, 601, 801)) {
#'   partial_fit(fit, quakes[first + 0:199, ])
#' }
#' adiht_history(fit)
#' @export
adiht_history <- function(fit) {
  record <- read_record(fit)
  entries <- log_entries(record$history)
  columns <- c(
    "batch", "n", "N", "lambda", "size", "loss", "penalty", "ridge", "held",
    "null_loss", # which older entries lack
    estimator_of(record)$history
  )
  history <- as.data.frame(matrix(
    unlist(lapply(entries, `[`, seq_along(columns))),
    ncol = length(columns), byrow = TRUE, dimnames = list(NULL, columns)
  ))
  history$penalty <- penalties[history$penalty]
  history
}
