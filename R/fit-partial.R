#' Learn from the next batch
#'
#' `partial_fit()` adds a batch of rows to a fit, in place, which avoids copying
#' its Hessian. To keep the original, use [update.adiht()].
#'
#' A batch may have any number of rows, or none. Columns are matched by name if
#' both sides have names, and otherwise by position. A matrix must have exactly
#' the fit's columns, unless [adiht_control()] had `open_columns`; a data frame
#' may have others.
#'
#' An error leaves the fit unchanged. After an interrupt, the batch is either
#' wholly learnt or not at all: [nobs()] tells which. With `hold = 0`, an
#' interrupt waits until no raw row is left in the fit.
#'
#' @param fit An [adiht()] fit.
#' @param x For a fit from a matrix, the batch's predictors, in any form that
#'   [adiht()] takes, or a vector that is one row. For a fit from a formula, a
#'   data frame.
#' @param y For a fit from a matrix, the batch's response.
#' @param weights,offset,subset `NULL` or vectors, as in [adiht()]. Once a batch
#'   has had an offset, every later one needs it. One that lacks weights after
#'   others had them gets a warning.
#' @param data A data frame: another name for `x`, for a fit from a formula.
#' @param cluster `NULL` or a vector, as in [adiht()]. Every batch needs it, or
#'   none. A value means the same cluster in all batches.
#' @param force `TRUE` or `FALSE`: whether to learn a shifted batch without
#'   warning or error. See `on_shift` in [adiht_control()].
#' @returns `fit`, invisibly.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:400, ])
#' partial_fit(fit, quakes[401:800, ])
#' longer <- update(fit, quakes[801:1000, ])
#' c(nobs(fit), nobs(longer))
#' @export
partial_fit <- function(fit, x, y, weights = NULL, offset = NULL, data,
                        subset = NULL, cluster = NULL, force = FALSE) {
  record <- open_record(fit)
  input <- encoding_of(record)$input(record, environment(), parent.frame())
  input$force <- check_flag(force, "force")
  learn(fit, record, input)
}

#' Refit a model without the data
#'
#' Given a formula or settings, `update()` fits that model from the stored
#' summaries, without the data. Given a batch, it is [partial_fit()] on a copy.
#' The old fit is unchanged, and both can continue learning.
#'
#' @section A smaller model:
#' The formula is read as by [update.formula()], and each column of a matrix is
#' a term: `. ~ . - V3`. Terms and the intercept can be dropped. A factor is
#' then coded as [lm()] would code it, if its new columns are sums or
#' differences of the old dummies and the fit has no working set. Any other new
#' term, response or offset is refused. The columns are selected again.
#'
#' The refit inherits the old fit's history, losses included, and its rows:
#' those missing a dropped variable stay out. Later data may omit the dropped
#' columns, and an unnamed matrix must.
#'
#' @section Accuracy:
#' A refit is exact for the gaussian family, and while the fit holds all its
#' rows (see `hold` in [adiht_control()]). Otherwise the summaries approximate
#' the loss near the old estimate. A stored subsample corrects the new estimate
#' and deviance, with a warning if much error may remain (see [adiht-defaults]),
#' as after dropping a strong term. Standard errors use the old Hessian, and
#' sandwich and cluster-robust errors the old residuals too. There is a warning
#' if that matters.
#'
#' @section Tuning:
#' A refit that switches to `tune = "prediction"`, or changes its `penalty`, has
#' no held-out batches. It picks the best candidate model by generalised
#' cross-validation. Later batches add held-out scores, and the candidates are
#' then averaged.
#'
#' @param object An [adiht()] fit.
#' @param x The batch, as for [partial_fit()]; or a formula, or a string of one.
#' @inheritParams partial_fit
#' @param ... Must be empty.
#' @param formula Another name for an `x` that is a formula.
#' @param tune,penalty,keep,groups,lower,upper,focus As for [adiht()]. Those
#'   omitted are unchanged.
#' @param control A named list of the settings to change, or an
#'   [adiht_control()] to replace them all. The summaries depend on `schedule`,
#'   `working_set`, `sandwich`, `weighting` and `open_columns`, so these cannot
#'   change. `forget` and `half_life` apply from now on, and a fit cannot stop
#'   forgetting. `hold` cannot start a subsample once rows have been summarised
#'   without one.
#' @param evaluate Ignored; [step()] passes it.
#' @returns The new fit.
#' @seealso [drop1.adiht()], to compare the fits.
#' @examples
#' fit <- adiht(mag ~ ., quakes[1:800, ])
#' nobs(update(fit, quakes[801:1000, ]))
#' coef(update(fit, . ~ . - stations))
#' coef(update(fit, penalty = "lasso", lower = c(depth = 0)))
#' update(fit, tune = "prediction", control = list(threads = 1))
#' @export
update.adiht <- function(object, x, y, weights = NULL, offset = NULL, data,
                         ..., subset = NULL, formula, tune, penalty, keep,
                         groups, lower, upper, control, evaluate,
                         cluster = NULL, focus,
                         force = FALSE) {
  record <- pooled(trimmed_record(object))
  args <- environment()
  given <- given_in(
    args, setdiff(names(formals()), c("object", "...", "evaluate"))
  )
  if (identical(intersect(given, c("x", "formula")), "x") && is_formula(x)) {
    formula <- x
    given[given == "x"] <- "formula"
  }
  changed <- intersect(given, names(specification_of(record)))
  batch <- setdiff(given, c(changed, "formula"))
  check_not_too_late(...names(), batch)
  check_model_dots(...)
  check_quoted(args, intersect(given, c("keep", "focus", "groups")))
  if (length(batch) == length(given)) {
    input <- encoding_of(record)$input(record, args, parent.frame())
    input$force <- check_flag(force, "force")
    fit <- adiht_copy(object)
    learn(fit, record, input)
    return(fit)
  }
  if (length(batch)) {
    abort(
      "argument", "A refit has the rows of the fit, so it takes no ",
      ticked(batch), ".",
      hint = "Change the model in one call, and give it a batch in another."
    )
  }
  formula <- if ("formula" %in% given) as_formula(formula, parent.frame())
  refit(object, formula, mget(changed, args))
}

#' Refuse to change how the rows that a fit has learnt were taken
#' @param dots,batch Character vectors: the names in the dots of `update()`, and
#'   the arguments of a batch that it was given.
#' @noRd
check_not_too_late <- function(dots, batch) {
  late <- c(
    intersect(dots, c("impute", "family", "na.action")),
    if (!any(c("x", "y", "data") %in% batch)) setdiff(batch, "force")
  )
  if (length(late)) {
    abort(
      "argument", ticked(late), " cannot be added or changed afterwards: the ",
      "fit keeps summaries of its rows, and not the rows.",
      hint = paste0("Start a new fit with ", ticked(late), ".")
    )
  }
}

#' The arguments that a call was given
#' @param frame Environment of that call.
#' @param names Character vector, some of its arguments.
#' @noRd
given_in <- function(frame, names) {
  Filter(function(name) !eval(call("missing", as.name(name)), frame), names)
}

#' Whether an object is a formula, or a string that may be one
#' @param x Any object.
#' @noRd
is_formula <- function(x) {
  inherits(x, "formula") || is.character(x) && identical(grepl("~", x), TRUE)
}
