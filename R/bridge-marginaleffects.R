# marginaleffects takes its derivatives by changing a model's coefficients. They
# are put beside the fit's state, which is never touched.

#' Add our class to those that marginaleffects accepts
#' @noRd
register_marginaleffects <- function() {
  classes <- union(getOption("marginaleffects_model_classes"), "adiht")
  options(marginaleffects_model_classes = classes)
}

# nolint start: object_name_linter.

#' @exportS3Method marginaleffects::get_coef
get_coef.adiht <- function(model, ...) {
  model[["trial"]] %||% filled_wald(model)$estimate
}

#' @exportS3Method marginaleffects::set_coef
set_coef.adiht <- function(model, coefs, ...) {
  model[["trial"]] <- coefs
  model
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.adiht <- function(model, vcov = NULL, ...) {
  if (isFALSE(vcov)) {
    return(NULL)
  }
  sandwich <- if (identical(vcov, "HC0")) TRUE
  given <- if (!isTRUE(vcov) && is.null(sandwich)) vcov
  covariance_for(given, model, filled_wald(model, sandwich))
}

#' @exportS3Method marginaleffects::get_predict
get_predict.adiht <- function(model, newdata, type = "response", ...) {
  check_has_variables(model, "marginaleffects")
  record <- read_record(model)
  type <- check_prediction(type %||% "response", NULL, record)
  check_choice(type, "type", c("link", "response"))
  newdata <- as_data(newdata, "newdata")
  eta <- trial_predictor(model, newdata)
  found <- if (type == "link") eta else expected_response(eta, record)
  result <- data.frame(
    rowid = newdata[["rowid"]] %||% seq_len(nrow(newdata)),
    estimate = as.vector(found)
  )
  if (is.matrix(found)) {
    result$group <- factor(colnames(found), colnames(found))[c(col(found))]
  }
  result
}

#' @exportS3Method insight::get_parameters
get_parameters.adiht <- function(x, ...) {
  estimate <- get_coef.adiht(x)
  data.frame(Parameter = names(estimate), Estimate = unname(estimate))
}

#' @exportS3Method insight::find_formula
find_formula.adiht <- function(x, ...) {
  structure(
    list(conditional = stats::formula(terms.adiht(x))),
    class = c("insight_formula", "list")
  )
}

# nolint end

#' The linear predictor under the coefficients that marginaleffects has set
#' @param fit A fit.
#' @param data Data frame.
#' @noRd
trial_predictor <- function(fit, data) {
  trial <- get_coef.adiht(fit)
  own <- flat_coefficients(fit)
  change <- replace(0 * own, names(trial), trial - own[names(trial)])
  layout <- rbind(coef.adiht(fit))
  x <- design_rows(fit, data)[, colnames(layout), drop = FALSE]
  moved <- as.matrix(x %*% matrix(change, ncol = nrow(layout)))
  eta <- do.call(predict.adiht, list(
    fit, quote(data), "link", offset = data[["(offset)"]]
  ))
  if (!is.matrix(eta)) {
    return(eta + c(moved))
  }
  eta[, rownames(layout)] <- eta[, rownames(layout)] + moved
  eta
}
