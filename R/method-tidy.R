#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' Tidy a fit, as broom does
#'
#' These give the coefficients, fit statistics and predictions as data frames.
#'
#' @param x An [adiht()] fit.
#' @param conf.int `TRUE` or `FALSE`: whether to add intervals.
#' @param conf.level Number between 0 and 1.
#' @param type String: the kind of inference, as in [confint.adiht()].
#' @param newdata Required: rows to predict, as in [predict.adiht()].
#' @param data broom's other name for `newdata`. If it has the response, the
#'   result has `.resid` too.
#' @param exponentiate `TRUE` or `FALSE`: whether to exponentiate estimates and
#'   limits, as for odds ratios.
#' @param type.predict String: `type` in [predict.adiht()].
#' @param se_fit `TRUE` or `FALSE`: whether to add standard errors.
#' @param ... For `augment()`, passed to [predict.adiht()]. Otherwise ignored.
#' @returns A data frame. `tidy()` has a row for each selected coefficient, with
#'   its class as `y.level` in a multinomial, and `glance()` one row.
#'   `augment()` is `newdata` with the columns `.fitted` and perhaps `.se.fit`;
#'   a sparse matrix is left out.
#' @examples
#' fit <- adiht(mpg ~ ., mtcars)
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' augment(fit, mtcars[1:3, ], se_fit = TRUE)
#' @export
# nolint start: object_name_linter.
tidy.adiht <- function(x, conf.int = FALSE, conf.level = 0.95,
                       type = c("selected", "debiased", "sequential"), ...,
                       exponentiate = FALSE) {
  type <- check_choice(type, "type", c("selected", "debiased", "sequential"))
  record <- read_record(x)
  table <- infer(x, all_names(record)[shown_support(record)], type, NULL)
  tests <- test_table(table)
  colnames(tests) <- c("estimate", "std.error", "statistic", "p.value")
  if (check_flag(conf.int, "conf.int")) {
    limits <- limits_of(table, record, conf.level, type)
    tests <- cbind(tests, conf.low = limits[, 1], conf.high = limits[, 2])
  }
  if (check_flag(exponentiate, "exponentiate")) {
    scaled <- colnames(tests) %in% c("estimate", "conf.low", "conf.high")
    tests[, scaled] <- exp(tests[, scaled])
  }
  shown <- shown_support(record)
  terms <- c("(Intercept)", record$columns)[sources(record)[shown]]
  terms <- loss_of(record)$shape_terms(terms, shown, record)
  data.frame(terms, tests, row.names = NULL)
}

#' @rdname tidy.adiht
#' @export
glance.adiht <- function(x, ...) {
  record <- read_record(x)
  likelihood <- logLik.adiht(x)
  size <- length(chosen_columns(record))
  data.frame(
    nobs = record$cases, batches = record$batches, size = size,
    lambda = record$choice$lambda, deviance = deviance.adiht(x),
    df.residual = df.residual.adiht(x),
    logLik = c(likelihood), AIC = stats::AIC(likelihood),
    BIC = stats::BIC(likelihood)
  )
}

#' @rdname tidy.adiht
#' @export
augment.adiht <- function(x, newdata, type.predict = c("link", "response"),
                          se_fit = FALSE, ..., data = NULL) {
  if (missing(newdata)) {
    newdata <- data %||% abort_no_data("newdata")
  }
  type <- if (missing(type.predict)) "link" else type.predict
  found <- predict.adiht(x, newdata, type, se.fit = se_fit, ...)
  added <- if (se_fit) {
    data.frame(.fitted = unname(found$fit), .se.fit = unname(found$se.fit))
  } else {
    data.frame(.fitted = found, row.names = NULL, check.names = FALSE)
  }
  formula <- encoding_of(read_record(x))$formula(read_record(x))
  if (length(formula) && !is.null(data) &&
    all(all.vars(formula[[2]]) %in% names(data))) {
    added$.resid <- unname(residuals.adiht(x, newdata, ...))
  }
  if (is.data.frame(newdata) || is.matrix(newdata)) {
    return(cbind(as.data.frame(newdata), added))
  }
  added
}
# nolint end
