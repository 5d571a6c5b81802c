#' Intervals and covariances
#'
#' `confint()` gives debiased intervals by default, which allow for selection
#' and are available for unselected columns too. No `type` needs the data.
#'
#' * `"debiased"` intervals take one Newton step from the estimate to remove the
#'   bias of selection or shrinkage, like the debiased lasso. The step uses a
#'   row of the inverse Hessian, estimated on the selected columns, the column
#'   itself, and those found to predict it by hard thresholding (for the
#'   intercept, up to twenty with non-zero means). Columns may outnumber rows,
#'   but the model and that row must be sparse, and the large effects found.
#' * `"selected"` intervals are the Wald intervals of [glm()] on the selected
#'   columns, or *support*. They ignore the selection, so trust them only if
#'   every effect is either zero or well above the threshold, or for columns in
#'   `keep` that the others hardly predict. For an effect near the threshold
#'   they are biased away from zero. A shrunken fit is refitted by one Newton
#'   step.
#' * `"sequential"` intervals hold at all batches simultaneously, so you may
#'   stop whenever you like. They are debiased intervals whose half-width, for
#'   \eqn{N} rows and level \eqn{1 - \alpha}{1 - alpha}, is the normal-mixture
#'   boundary of \eqn{\sqrt{(1 + 500/N) \log\{(1 + N/500) /
#'   \alpha^2\}}}{sqrt((1 + 500 / N) log((1 + N / 500) / alpha^2))} standard
#'   errors. At the 95% level that is between 3 and 3.7 from a thousand rows to
#'   a million. They need a fit that does not forget.
#'
#' For a `focus`, all three have the same estimate and error, which allow for
#' the selection: see [adiht-focus].
#'
#' The dispersion is estimated as in [summary.glm()], and then the quantiles are
#' those of t. A coefficient that the data do not determine gets `NA`. So does
#' one at its bound under `"selected"`, and the others take it as known;
#' `"debiased"` intervals ignore the bounds. If the scores' variance clearly
#' differs from the model's, by half or more, `confint()` warns and
#' [summary.adiht()] says so. Rows, or clusters of them, must be independent:
#' see [adiht-clusters]. For bandits, see `vignette("adaptive")`.
#'
#' @param object An [adiht()] fit.
#' @param parm A character or numeric vector: names, or positions in
#'   [coef.adiht()]. If missing, `confint()` takes all coefficients, or the
#'   support for `"selected"` or a working set, and `vcov()` takes the support.
#' @param level Number between 0 and 1.
#' @param type String, as above.
#' @param sandwich `NULL`, `TRUE` or `FALSE`: whether to use sandwich (HC0)
#'   errors, which hold even if the variance is not the model's. They need
#'   `sandwich = TRUE` in [adiht_control()] from the start, and `NULL` then uses
#'   them. Robust and custom losses always use them. With `cluster` they are
#'   cluster-robust, and need no setting.
#' @param complete `TRUE` or `FALSE`: whether `vcov()` covers every coefficient,
#'   with `NA` for those that were not selected, as for aliased ones in [lm()].
#' @param ... Must be empty.
#' @returns `confint()` returns a matrix of lower and upper limits, and `vcov()`
#'   a covariance matrix.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:200, ])
#' confint(fit)
#' confint(fit, "depth", type = "sequential")
#' vcov(fit)
#' @export
confint.adiht <- function(object, parm, level = 0.95,
                          type = c("debiased", "selected", "sequential"),
                          sandwich = NULL, ...) {
  check_dots_empty(...)
  type <- check_choice(type, "type", c("debiased", "selected", "sequential"))
  table <- infer(object, if (!missing(parm)) parm, type, sandwich)
  limits <- limits_of(table, read_record(object), level, type)
  if (!is.null(table$misfit)) {
    warn("variance", table$misfit[1], hint = table$misfit[2])
  }
  limits
}

#' @rdname confint.adiht
#' @export
vcov.adiht <- function(object, parm, type = c("selected", "debiased"),
                       sandwich = NULL, ..., complete = FALSE) {
  check_dots_empty(...)
  type <- check_choice(type, "type", c("selected", "debiased"))
  record <- read_record(object)
  if (missing(parm)) {
    all <- check_flag(complete, "complete")
    shown <- if (all) reported(record) else shown_support(record)
    parm <- all_names(record)[shown]
  }
  infer(object, parm, type, sandwich, covariance = TRUE)$covariance
}

#' The limits of intervals
#' @param table List from `infer()`.
#' @param record Record.
#' @param level Any object.
#' @param type String.
#' @noRd
limits_of <- function(table, record, level, type) {
  alpha <- 1 - check_fraction(level, "level")
  if (type == "sequential") {
    if (forgets(record$control)) {
      abort(
        "argument",
        "Sequential intervals need a fit with `forget = 1` and no `half_life`."
      )
    }
    growth <- 1 + record$cases / 500
    z <- sqrt(growth / (growth - 1) * log(growth / alpha^2))
    alpha <- 2 * stats::pnorm(-z)
  }
  margin <- table$error * stats::qt(alpha / 2, table$df, lower.tail = FALSE)
  ends <- 100 * (1 + c(-level, level)) / 2
  matrix(
    c(table$estimate - margin, table$estimate + margin),
    ncol = 2, dimnames = list(
      names(table$estimate),
      paste(format(ends, trim = TRUE, scientific = FALSE, digits = 3), "%")
    )
  )
}
