# The engine "adiht", for three of parsnip's models.

parsnip_families <- c(
  linear_reg = "gaussian", logistic_reg = "binomial",
  multinom_reg = "multinomial"
)

#' Register the engine, unless that has been done
#' @noRd
register_parsnip <- function() {
  for (model in names(parsnip_families)) {
    if (!"adiht" %in% parsnip::get_from_env(model)$engine) {
      register_engine(model, parsnip_families[[model]])
    }
  }
}

#' Register it for one model
#' @param model,family Strings.
#' @noRd
register_engine <- function(model, family) {
  mode <- if (family == "gaussian") "regression" else "classification"
  set <- function(setter, ...) setter(model, eng = "adiht", ...)
  set(parsnip::set_model_engine, mode = mode)
  set(parsnip::set_dependency, pkg = "adiht", mode = mode)
  set(parsnip::set_fit, mode = mode, value = list(
    interface = "formula", protect = c("formula", "data", "weights"),
    func = c(pkg = "adiht", fun = "adiht"), defaults = list(
      x = quote(structure(list(), class = "adiht_engine")), family = family
    )
  ))
  set(parsnip::set_encoding, mode = mode, options = list(
    predictor_indicators = "none", compute_intercept = FALSE,
    remove_intercept = FALSE, allow_sparse_x = TRUE
  ))
  # Unless they are passed on, parsnip drops these without a word.
  for (name in c("penalty", "mixture")) {
    set(
      parsnip::set_model_arg,
      parsnip = name, original = name, func = list(pkg = "dials", fun = name),
      has_submodel = FALSE
    )
  }
  predictions <- engine_predictions(family)
  for (type in names(predictions)) {
    value <- predictions[[type]]
    set(parsnip::set_pred, mode = mode, type = type, value = value)
  }
}

# parsnip calls only exported functions, so `x` leads `adiht()` to this method.
#' @export
adiht.adiht_engine <- function(x, formula, data, # nolint: object_name.
                               weights = NULL, control = adiht_control(), ...) {
  call <- match.call()
  call$weights <- weights
  # Frequency weights arrive as integers, and other case weights as doubles.
  control <- check_made_by(control, "control", "adiht_control")
  if (is.integer(weights) && identical(control$weighting, "precision")) {
    control$weighting <- "frequency"
  }
  call$control <- control
  call$x <- sparse_predictors(formula, data, ...names())
  if (is.null(call$x)) {
    call[[1]] <- adiht.formula
  } else {
    call[[1]] <- adiht.default
    call$y <- data[[as.character(formula[[2]])]]
    call$formula <- call$data <- NULL
  }
  eval(call, parent.frame())
}

#' The predictors as a dgCMatrix, if they are sparse and need no formula
#' @param formula Formula.
#' @param data Data frame, perhaps with the columns of the sparsevctrs package.
#' @param arguments Character vector, the names of the engine's arguments.
#' @returns `NULL` otherwise.
#' @noRd
sparse_predictors <- function(formula, data, arguments) {
  response <- deparse1(formula[[2]])
  used <- setdiff(all.names(formula[[3]]), "+")
  used <- if (identical(used, ".")) setdiff(names(data), response) else used
  plain <- all(
    c(response, used) %in% names(data), length(used) > 0,
    !c("subset", "offset", "na.action", "groups") %in% arguments
  )
  if (!plain || !sparsevctrs::has_sparse_elements(data[used]) ||
    !all(vapply(data[used], \(x) is.numeric(x) && !is.array(x), NA))) {
    return(NULL)
  }
  x <- sparsevctrs::coerce_to_sparse_matrix(data[used])
  complete <- !anyNA(x@x) && !anyNA(data[[response]])
  if (complete && length(x@x) < prod(dim(x)) / 2) x
}

# parsnip makes one sparse matrix of new rows if any column is sparse. A formula
# cannot read that, and a fit to a matrix cannot take its missing values.
#' @export
predict._adiht <- function(object, new_data, ...) { # nolint: object_name.
  class(object) <- setdiff(class(object), "_adiht")
  record <- read_record(object$fit)
  if (!is.null(encoding_of(record)$formula(record))) {
    if (isS4(new_data)) {
      new_data <- as.data.frame(as.matrix(new_data))
    }
    sparse <- vapply(new_data, sparsevctrs::is_sparse_vector, NA)
    if (any(sparse)) {
      new_data[sparse] <- lapply(new_data[sparse], `[`)
    }
    return(stats::predict(object, new_data, ...))
  }
  if (is.data.frame(new_data)) {
    new_data <- find_columns(new_data, record$columns, "new_data")
    new_data <- sparsevctrs::coerce_to_sparse_matrix(new_data[record$columns])
  }
  complete <- which(!is.na(Matrix::rowSums(new_data)))
  found <- stats::predict(object, new_data[complete, , drop = FALSE], ...)
  column_rows(found, match(seq_len(nrow(new_data)), complete))
}

#' How parsnip gets each type of prediction
#' @param family String.
#' @noRd
engine_predictions <- function(family) {
  by <- function(post, ...) {
    list(
      pre = NULL, post = post, func = c(fun = "predict"),
      args = list(object = quote(object$fit), newdata = quote(new_data), ...)
    )
  }
  plain <- function(found, object) unname(found)
  own <- if (family == "gaussian") {
    list(numeric = by(plain, type = "response"))
  } else {
    list(
      class = by(plain, type = "class"),
      prob = by(class_chances, type = "response")
    )
  }
  if (family != "multinomial") {
    own$conf_int <- by(mean_limits, type = "link", se.fit = TRUE)
  }
  c(own, list(raw = by(NULL)))
}

#' A column of probabilities for each class
#' @param found Vector, for the second of two classes; or matrix.
#' @param object parsnip's fit.
#' @noRd
class_chances <- function(found, object) {
  if (!is.matrix(found)) {
    check_two_classes(object)
    found <- `colnames<-`(cbind(1 - found, found), object$lvl)
  }
  own <- match(object$lvl, colnames(found))
  chances <- t(pick(t(unname(found)), own))
  stats::setNames(as.data.frame(chances), object$lvl)
}

#' Refuse to give the chances of more classes than the model tells apart
#' @inheritParams class_chances
#' @noRd
check_two_classes <- function(object) {
  if (length(object$lvl) != 2) {
    abort(
      "response", "`logistic_reg()` needs two classes, not ",
      length(object$lvl), ".",
      hint = "Use `multinom_reg()`."
    )
  }
}

#' Wald limits for the mean, in the columns that parsnip expects
#' @param found List of the `fit` and `se.fit`, on the scale of the link.
#' @inheritParams class_chances
#' @noRd
mean_limits <- function(found, object) {
  asked <- object$spec$method$pred$conf_int$extras
  margin <- found$se.fit *
    stats::qt((1 + asked$level) / 2, wald_of(object$fit)$df)
  mean <- loss_of(read_record(object$fit))$linkinv
  lower <- unname(mean(found$fit - margin))
  upper <- unname(mean(found$fit + margin))
  limits <- data.frame(.pred_lower = lower, .pred_upper = upper)
  if (!is.null(object$lvl)) {
    check_two_classes(object)
    limits <- data.frame(1 - upper, 1 - lower, lower, upper)
    names(limits) <- paste0(
      c(".pred_lower_", ".pred_upper_"), rep(object$lvl, each = 2)
    )
  }
  if (isTRUE(asked$std_error)) {
    limits$.std_error <- unname(found$se.fit)
  }
  limits
}
