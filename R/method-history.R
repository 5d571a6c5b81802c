#' How a fit changed from batch to batch
#'
#' `adiht_history()` gives the model's size and held-out loss at each batch. The
#' default fit solves only at a *refresh* (see [adiht-defaults]), so each row
#' describes the latest of those. The last row describes the current estimate.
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
#'   * `loss`: the batch's weighted mean deviance under the estimate of the last
#'     refresh before it, so a held-out loss. It is `NA` for the first batch and
#'     for an empty one.
#'   * `penalty`: `"hard"`, `"lasso"` or `"elastic"`; in an average, the leading
#'     one.
#'   * `ridge`: the ridge penalty, relative to the loss's curvature.
#'   * `held`: the raw rows stored after the batch.
#'   * `null_loss`: as `loss`, for the intercept alone. It is `NA` for a robust
#'     or custom loss, without an intercept, or with an offset outside a Poisson
#'     model.
#'   * `eta`, `kappa`, `lambda0`, `refine`, `shortened`: only with an
#'     [adiht_schedule()] that tunes itself. They are the values used, and the
#'     number of steps that were shortened.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:200, ])
#' partial_fit(fit, quakes[201:600, ])
#' partial_fit(fit, quakes[601:1000, ])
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
