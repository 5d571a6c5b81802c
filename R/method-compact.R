#' A small model that only predicts
#'
#' `adiht_compact()` keeps only what prediction needs: no summaries, raw rows or
#' unselected columns. A model with a few terms takes a few kilobytes, however
#' wide the fit. Save it with [saveRDS()]; every later release can read it.
#'
#' It supports `predict()`, `print()`, `coef()`, `nobs()` and [adiht-sql]. Other
#' requests, such as updates or standard errors, raise an `adiht_error_compact`.
#' Updating the original fit does not change it.
#'
#' If over 20 levels of a factor have no effect, they are not stored, and that
#' factor's new levels give no warning.
#'
#' Its terms and link keep what they refer to, such as a spline's knots, your
#' own function or a lookup table. An expression that may depend on the order of
#' a factor's levels keeps them all. A Cox model keeps a baseline hazard for
#' each stratum.
#'
#' @param fit An [adiht()] fit that has seen some rows.
#' @param size As in [coef.adiht()]: which model to keep. The others are
#'   discarded.
#' @param object,x A compact model.
#' @param newdata,type,offset,times,newx As in [predict.adiht()].
#' @param se.fit Must be `FALSE`.
#' @param digits Whole number: the significant digits to show.
#' @param max_terms Whole number: the most slopes to show.
#' @param ... For `predict()`, as in [predict.adiht()]. Otherwise ignored.
#' @returns `adiht_compact()` returns an object of class `adiht_compact`. Its
#'   `coef()` has only the intercept and the columns that it uses.
#' @examples
#' fit <- adiht(mpg ~ ., mtcars)
#' small <- adiht_compact(fit)
#' small
#' predict(small, mtcars[1:3, ])
#' length(serialize(small, NULL))
#' @export
adiht_compact <- function(fit, size = NULL) {
  if (inherits(fit, "adiht_compact") && is.null(size)) {
    return(fit)
  }
  record <- read_record(fit)
  if (record$nobs == 0) {
    abort("empty", "The fit has seen no rows, so it has no model to keep.")
  }
  beta <- beta_at(fit, record, size)
  scorer <- scorer_of(record, beta, loss_of(record)$baseline(record))
  encoding <- encoding_of(scorer)
  model <- replace(scorer, c("family", "design", "reading", "control"), list(
    predicting_family(record), encoding$compact(scorer),
    compact_reading(record$reading, encoding$predictors(scorer)),
    list(kernel = "auto", open_columns = isTRUE(record$control$open_columns))
  ))
  structure(class = c("adiht_compact", "adiht"), list(
    format = compact_format, model = model,
    heading = heading(with_beta(record, beta)),
    home = topenv() # so that readRDS() loads our methods
  ))
}

# The version of what a compact model holds. To change that, raise this, bring
# older models up to date in `open_compact()`, and run
# `Rscript tools/fixture.R compact`.
compact_format <- 1

#' The Scorer of a compact model
#' @param x A compact model.
#' @noRd
open_compact <- function(x) {
  if (!is.list(x) || !is_number(x$format)) {
    stop_damaged("format")
  }
  if (x$format > compact_format) {
    abort(
      "state", "The compact model has format ", x$format, ", from a later ",
      "version of adiht.",
      hint = "Update the package."
    )
  }
  scorer <- x$model
  sizes <- lengths(scorer[c("beta", "centre")])
  if (any(sizes != length(sources(scorer))) || !is.double(scorer$beta)) {
    stop_damaged("beta")
  }
  with_reading(scorer, whole_reading(scorer$reading))
}

#' @rdname adiht_compact
#' @export
predict.adiht_compact <- function(object, newdata,
                                  type = c("link", "response", "class"),
                                  offset = NULL, ..., se.fit = FALSE, # nolint
                                  newx = NULL, times = NULL) {
  if (check_flag(se.fit, "se.fit")) {
    abort_compact("has no standard errors")
  }
  check_one_model(...)
  if (!is_source(newdata)) {
    check_dots_empty(...)
  }
  scorer <- open_compact(object)
  request <- new_request(scorer, scorer$beta, type, times)
  if (missing(newdata)) {
    newdata <- newx %||% abort_no_data("newdata")
  }
  predict_any(request, newdata, environment(), parent.frame(), ...)
}

#' Refuse to pick a model by its size
#' @param ... The dots of a method, which are not evaluated.
#' @noRd
check_one_model <- function(...) {
  if (any(c("size", "s") %in% ...names())) {
    abort_compact("has one `size`, which `adiht_compact()` chose")
  }
}

#' @rdname adiht_compact
#' @export
coef.adiht_compact <- function(object, size = NULL, ...) {
  if (is.null(size)) check_one_model(...) else check_one_model(size = size)
  scorer <- open_compact(object)
  loss_of(scorer)$shape_beta(user_coefficients(scorer), scorer)
}

#' @rdname adiht_compact
#' @export
nobs.adiht_compact <- function(object, ...) open_compact(object)$cases

#' @export
all.equal.adiht_compact <- function(target, current, ...) {
  all.equal(unclass(target), unclass(current), ...)
}

#' @rdname adiht_compact
#' @export
print.adiht_compact <- function(x, digits = 4, max_terms = 20, ...) {
  scorer <- open_compact(x)
  max_terms <- check_count(max_terms, "max_terms", 1)
  writeLines(sub("^<adiht>", "<adiht_compact>", x$heading))
  beta <- coef.adiht_compact(x)
  beta <- if (is.matrix(beta)) t(beta) else beta
  most <- max_terms + (1 %in% design_positions(scorer))
  if (NROW(beta) > 0) {
    cat("\n")
    print(column_rows(beta, seq_len(min(NROW(beta), most))), digits = digits)
  }
  if (NROW(beta) > most) {
    cat("... and", NROW(beta) - most, "more: see coef()\n")
  }
  columns <- encoding_of(scorer)$predictors(scorer)
  cat("\n")
  writeLines(strwrap(paste0(
    "Reads ", if (length(columns)) ticked(columns, max_terms) else "no column",
    ". It predicts, and cannot be updated."
  )))
  invisible(x)
}
