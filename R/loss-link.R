# What a prediction needs of a loss: the inverse of its link. A family object
# or a user's loss is far larger, and its functions may hold data.

standard_links <- c(
  "identity", "log", "logit", "probit", "cauchit", "cloglog", "sqrt", "1/mu^2",
  "inverse"
)

#' A small value for `family` that predicts as a record's does
#' @param record Record.
#' @noRd
predicting_family <- function(record) {
  family <- record$family
  if (!is.list(family) || !any(rapply(unclass(family), is.function))) {
    return(family)
  }
  loss <- loss_of(record)
  code <- function(fun) deparse(utils::removeSource(fun))
  known <- Find(
    \(name) identical(code(stats::make.link(name)$linkinv), code(loss$linkinv)),
    standard_links
  )
  loss_object(
    "link",
    label = loss$label, link = known %||% loss$linkinv,
    cut = if ("class" %in% loss$types) loss$linkfun(0.5)
  )
}

#' The link of a record, told by its values and not by its name
#' @param record Record.
#' @returns List of the `name`, which is `NA` if it is not known; for `"power"`,
#'   also the `exponent` of the linear predictor.
#' @noRd
link_of <- function(record) {
  linkinv <- loss_of(record)$linkinv
  if (identical(linkinv, softmax)) {
    return(list(name = "softmax"))
  }
  agrees <- function(other, eta) {
    gap <- or_null(suppressWarnings(linkinv(eta) - other(eta)))
    isTRUE(all(length(gap) > 0, abs(gap) <= 1e-12 * (1 + abs(other(eta)))))
  }
  positive <- 1.7^(-8:9)
  name <- Find(function(name) {
    eta <- c(positive, if (name != "1/mu^2") -positive)
    agrees(stats::make.link(name)$linkinv, eta)
  }, standard_links)
  exponent <- or_null(suppressWarnings(log2(linkinv(2))))
  if (is.null(name) && agrees(\(eta) eta^exponent, positive)) {
    return(list(name = "power", exponent = exponent))
  }
  list(name = name %||% NA)
}
