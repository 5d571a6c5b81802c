#' Residuals, and other generics that need rows
#'
#' These work as for [glm()], but need `data`, which a fit does not store.
#'
#' @param object,formula,x An [adiht()] fit.
#' @param data For a fit from a formula, a data frame. For one from a matrix,
#'   the predictors.
#' @param type String, as in [residuals.glm()]. A multinomial has `"deviance"`,
#'   and `"response"` with a column for each class. A Cox model has
#'   `"deviance"`, and `"response"` for martingale residuals.
#' @param y For a fit from a matrix, the response.
#' @param weights,offset `NULL` or numeric vectors, as in [partial_fit()].
#' @param ... For `fitted()`, passed to [predict.adiht()]. Otherwise ignored.
#' @returns `fitted()` and `residuals()` return a value for each row, which is
#'   `NA` for an incomplete one. `model.matrix()` has the complete rows, and
#'   the columns of [coef.adiht()]; it is sparse if they mostly are.
#'   `terms()`, `labels()` and `variable.names()` describe the model, with any
#'   `.` spelt out.
#' @examples
#' fit <- adiht(Ozone ~ Wind * Temp, airquality)
#' head(cbind(fitted(fit, airquality), residuals(fit, airquality)))
#' labels(fit)
#' @export
residuals.adiht <- function(object, data,
                            type = c(
                              "deviance", "pearson", "working", "response"
                            ), y = NULL, weights = NULL, offset = NULL, ...) {
  record <- read_record(object)
  if (missing(data) || is.character(data) && !is.matrix(data)) {
    abort_no_data("data")
  }
  type <- check_choice(type, "type", eval(formals()$type))
  input <- rows_to_score(record, data, environment(), parent.frame(), TRUE)
  eta <- linear_predictor(input, record, record$beta)
  rows <- input$rows %||% seq_len(NROW(eta))
  classes_with(input$y, record, "data")
  response <- as_response(bare_response(input$y), record, "data")
  response$y <- check_vector(response$y, "response", rows, "data")
  check_range(response$y, record, rows, "data")
  w <- as_weights(input$weights, rows, "data") * response$trials
  if (length(rows) == 0) {
    return(if (type == "response") eta else row_max(eta))
  }
  seen <- block_to_score(input, record)
  seen[c(names(response), "weights")] <- c(response, list(w))
  loss_of(record)$residuals(type, eta, rows, seen, record, family_of(record))
}

#' @rdname residuals.adiht
#' @export
fitted.adiht <- function(object, data, ...) {
  if (missing(data)) {
    abort_no_data("data")
  }
  call <- match.call()
  call[[1]] <- predict.adiht
  names(call)[names(call) == "data"] <- "newdata"
  call$type <- "response"
  eval(call, parent.frame())
}

#' @rdname residuals.adiht
#' @export
model.matrix.adiht <- function(object, data, ...) {
  record <- read_record(object)
  if (missing(data)) {
    abort_no_data("data")
  }
  args <- list2env(list(offset = NULL))
  data <- as_fit_reads(data, record)
  input <- encoding_of(record)$newdata(record, data, args, emptyenv())
  x <- cbind(matrix(1, nrow(input$x), 1), input$x)
  x <- x[, design_positions(record), drop = FALSE]
  dimnames(x) <- list(input$names[input$rows], design_names(record))
  x
}

#' @rdname residuals.adiht
#' @export
model.frame.adiht <- function(formula, data, ...) {
  if (missing(data)) {
    abort_no_data("data")
  }
  terms <- terms.adiht(formula)
  imputed <- imputes(read_record(formula))
  action <- if (imputed) stats::na.pass else getOption("na.action")
  evaluating("data", stats::model.frame(terms, data, na.action = action))
}

#' @rdname residuals.adiht
#' @export
terms.adiht <- function(x, ...) {
  formula.adiht(x)
  record <- read_record(x)
  encoding_of(record)$terms(record)
}

#' @rdname residuals.adiht
#' @export
labels.adiht <- function(object, ...) {
  record <- read_record(object)
  encoding_of(record)$labels(record)
}

#' @rdname residuals.adiht
#' @export
variable.names.adiht <- function(object, ...) design_names(read_record(object))

#' Refuse a generic whose default would give `NULL`, as if there were nothing
#' @param what String.
#' @noRd
not_kept <- function(what) {
  abort("argument", "A fit does not keep ", what, ", or any of its data.")
}

#' @export
weights.adiht <- function(object, ...) not_kept("its weights")

#' @export
case.names.adiht <- function(object, ...) not_kept("the names of its rows")

#' @export
na.action.adiht <- function(object, ...) not_kept("which rows it dropped")

#' @export
getCall.adiht <- function(x, ...) not_kept("its call")

#' @export
all.equal.adiht <- function(target, current, ...) {
  if (!inherits(current, "adiht")) {
    return("current is not a fit")
  }
  contents <- function(fit) {
    list(
      coefficients = coef.adiht(fit), nobs = nobs.adiht(fit),
      deviance = deviance.adiht(fit), loss = loss_of(read_record(fit))$label
    )
  }
  all.equal(contents(target), contents(current), ...)
}
