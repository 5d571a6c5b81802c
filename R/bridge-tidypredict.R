#' Score in a database
#'
#' With the tidypredict package, `tidypredict_fit(fit)` gives the predicted mean
#' as an R expression, and `tidypredict_sql(fit, con)` gives it as SQL. Both
#' take a fit or an [adiht_compact()] model, and agree with
#' `predict(type = "response")`. They are tested on SQLite and PostgreSQL.
#'
#' The expression reads only the columns that the model uses, by their names in
#' the data. Missing values are treated as in [predict.adiht()]: the result is
#' `NULL`, unless the fit has `impute = TRUE`. They include the fit's `na`
#' codes, and for a fit from a text file the default ones, such as `"N/A"`.
#'
#' Levels are compared exactly, though a file's reader trims spaces. If the
#' table's labels have any, write `trimws(x)` in the formula. Store a code with
#' leading zeros as text: to `predict()`, 10 is not the level `"010"`, though a
#' database may take it so. A new level silently has no effect. A new level of
#' an ordered factor, which `predict()` refuses, gives `NULL`. The logarithm of
#' zero, which it also refuses, is missing.
#'
#' A multinomial fit gives a list of one expression per class. A Cox fit gives
#' the hazard ratio.
#'
#' @section What can be translated:
#' * Numbers, logicals, text, factors with any contrasts, their interactions,
#'   and offsets that come from columns.
#' * `+`, `-`, `*`, `/`, `^`, comparisons, `&`, `|`, `!`, `%in%`, `is.na()`,
#'   `ifelse()`, `I()` and `as.numeric()`.
#' * `log()`, `log2()`, `log10()`, `log1p()`, `exp()`, `sqrt()`, `abs()`,
#'   `sign()`, `sin()`, `cos()`, `atan()`, and `pmin()` or `pmax()` of two.
#' * `poly()` and `scale()` of one variable; `factor()`, `ordered()`, `addNA()`,
#'   `relevel()` and `cut()`.
#' * `trimws()` of spaces; `tolower()` and `toupper()` of ASCII text.
#' * The links `identity`, `log`, `logit`, `cloglog`, `cauchit`, `inverse`,
#'   `sqrt`, `1/mu^2` and [power()].
#'
#' Anything else is an `adiht_error_translation` that names the term or the
#' link. That includes splines, dates, your own functions, and `probit`, since
#' neither database has the normal distribution. A term that was not selected
#' needs no translation.
#'
#' @examples
#' fit <- adiht(Ozone ~ Solar.R + Wind + Temp, airquality, impute = TRUE)
#' if (requireNamespace("tidypredict", quietly = TRUE) &&
#'   requireNamespace("dbplyr", quietly = TRUE)) {
#'   tidypredict::tidypredict_sql(fit, dbplyr::simulate_postgres())
#' }
#' @name adiht-sql
NULL

#' @exportS3Method tidypredict::tidypredict_fit
tidypredict_fit.adiht <- function(model) { # nolint: object_name_linter.
  compact <- inherits(model, "adiht_compact")
  record <- if (compact) open_compact(model) else read_record(model)
  if (record$nobs == 0) {
    abort("empty", "The fit has seen no rows, so it has no model to translate.")
  }
  scorer <- scorer_of(record)
  link <- link_of(scorer)
  if (identical(link$name, "softmax")) {
    return(softmax_code(scorer))
  }
  write <- inverse_links[[link$name]] %||% abort(
    "translation", "The link of the ", loss_of(scorer)$label, " family has no ",
    "translation to SQL.",
    hint = "For a binary response, the logit has one."
  )
  write(predictor_code(scorer, predictor_weights(scorer)[, 1]), link$exponent)
}

#' The coefficients of a Scorer's linear predictors, for its centred columns
#' @param scorer Scorer.
#' @returns Matrix with the intercept's row first, and a column for each class.
#' @noRd
predictor_weights <- function(scorer) {
  loss <- loss_of(scorer)
  at <- function(beta, centre) {
    block <- list(x = t(centre), y = 0, weights = 0, offset = 0)
    eta <- matrix(loss$predictor(scorer, list(block), beta), 1)
    rbind(loss$shape_eta(eta, NULL, scorer))
  }
  origin <- at(scorer$beta, far_centres(scorer))
  shown <- rbind(loss$shape_beta(user_coefficients(scorer), scorer))
  slopes <- matrix(0, length(scorer$columns), ncol(origin))
  own <- if (ncol(origin) > 1) match(rownames(shown), colnames(origin)) else 1
  slopes[, own] <- t(shown[, design_positions(scorer) > 1, drop = FALSE])
  rbind(origin, slopes)
}

#' The centres of the columns whose terms are so large as to cancel; else zero
#' @param scorer Scorer.
#' @noRd
far_centres <- function(scorer) {
  far <- abs(scorer$beta * scorer$centre) > tuning$large_term
  centres <- numeric(length(scorer$columns) + 1)
  centres[sources(scorer)[far]] <- signif(scorer$centre[far], 14)
  centres[-1]
}

#' The code of a linear predictor
#' @param scorer Scorer.
#' @param weights Double vector, a column from `predictor_weights()`.
#' @noRd
predictor_code <- function(scorer, weights) {
  weights <- unname(weights)
  summands <- encoding_of(scorer)$summands(
    scorer, weights[-1], far_centres(scorer)
  )
  sum_code(c(if (weights[1] != 0) list(weights[1]), summands))
}

#' The code of `exp(x)`, with `x` held in a range
#'
#' PostgreSQL stops a query if `EXP` underflows or overflows. Its `GREATEST`
#' passes over a `NULL`, so that is tested apart.
#' @param x Language object or number.
#' @param most Number.
#' @param write Function that gives the code wanted, from that of the power.
#' @noRd
exp_code <- function(x, most = Inf, write = identity) {
  if (is.numeric(x)) {
    return(write(call("exp", x)))
  }
  held <- call("pmax", x, -700, na.rm = TRUE)
  if (is.finite(most)) {
    held <- call("pmin", held, most, na.rm = TRUE)
  }
  code <- write(call("exp", held))
  cases_code(list(operation("!", operation("is.na", x))), list(code))
}

# Each gives the code of the mean, from that of the linear predictor.
inverse_links <- list(
  identity = function(eta, ...) eta,
  log = function(eta, ...) exp_code(eta),
  logit = function(eta, ...) {
    minus <- if (is.numeric(eta)) -eta else call("-", call("(", eta))
    exp_code(minus, 700, \(odds) bquote(1 / (1 + .(odds))))
  },
  cloglog = \(eta, ...) exp_code(eta, 6, \(rate) bquote(1 - exp(-.(rate)))),
  cauchit = function(eta, ...) bquote(0.5 + atan(.(eta)) / .(pi)),
  inverse = function(eta, ...) operation("/", 1, eta),
  sqrt = function(eta, ...) operation("^", eta, 2),
  "1/mu^2" = function(eta, ...) {
    bquote(1 / sqrt(ifelse(.(operation(">", eta, 0)), .(eta), NA)))
  },
  power = function(eta, exponent) {
    positive <- call("ifelse", operation(">=", eta, 0), eta, NA)
    operation("^", positive, all_digits(exponent))
  }
)

#' The code of each class's chance, 1 / sum_j exp(eta_j - eta_k)
#' @param scorer Scorer.
#' @noRd
softmax_code <- function(scorer) {
  weights <- predictor_weights(scorer)
  classes <- stats::setNames(seq_len(ncol(weights)), colnames(weights))
  lapply(classes, function(k) {
    odds <- lapply(unname(classes[-k]), function(j) {
      exp_code(predictor_code(scorer, weights[, j] - weights[, k]), 690)
    })
    operation("/", 1, sum_code(c(1, odds)))
  })
}
