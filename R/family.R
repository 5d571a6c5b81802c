# A record's `family` is the name of one of the three below, a family object, or
# an `adiht_loss`. `family_of()` describes any of them by these Traits:
#
# label       for messages
# range       of the response; `open` if it excludes its lower end
# binary      the response may be a factor, or counts of two outcomes
# quadratic   the loss equals its expansion
# dispersion  "free", from the deviance; "fixed" at one; "inflated", one or
#             more; or "calibrated" from the residuals: see calibrate.R
# separable   the minimum can lie at infinity, and eta has a scale of its own
# likelihood  model-based standard errors are valid
# linkfun, linkinv

#' Describe a family
#' @param label String.
#' @param ... The traits that differ from those of an unknown loss.
#' @noRd
new_traits <- function(label, ...) {
  traits <- list(
    label = label, range = c(-Inf, Inf), open = FALSE, binary = FALSE,
    quadratic = FALSE, dispersion = "calibrated", separable = FALSE,
    likelihood = FALSE, linkfun = identity, linkinv = identity
  )
  traits[...names()] <- list(...)
  traits
}

# These have their loss in src/loss.c, for the default link.
families <- list(
  gaussian = new_traits(
    "gaussian",
    quadratic = TRUE, dispersion = "free", likelihood = TRUE
  ),
  binomial = new_traits(
    "binomial",
    range = c(0, 1), binary = TRUE, dispersion = "fixed", separable = TRUE,
    likelihood = TRUE, linkfun = function(mu) log(mu / (1 - mu)),
    linkinv = function(eta) 1 / (1 + exp(-eta))
  ),
  poisson = new_traits(
    "poisson",
    range = c(0, Inf), dispersion = "inflated", separable = TRUE,
    likelihood = TRUE, linkfun = log, linkinv = exp
  )
)

#' What a record stores for the `family` argument
#' @param family String, function, family object or `adiht_loss`.
#' @noRd
check_family <- function(family) {
  given <- family
  if (is.character(family) && length(family) == 1) {
    name <- c(names(families)[pmatch(family, names(families), 0)], family)[1]
    family <- get0(name, asNamespace("stats"), mode = "function")
  }
  if (is.function(family)) {
    family <- tryCatch(family(), error = function(e) NULL)
  }
  if (inherits(family, "adiht_loss")) {
    return(family)
  }
  needed <- c("linkfun", "linkinv", "mu.eta", "variance", "dev.resids")
  if (!inherits(family, "family") || !all(needed %in% names(family))) {
    abort_argument("family", "a family, its name, or a loss", given)
  }
  links <- c(gaussian = "identity", binomial = "logit", poisson = "log")
  if (identical(family$link, unname(links[family$family]))) {
    return(family$family)
  }
  family[] <- lapply(family, lean_value, within = list())
  family
}

#' The traits of a record's family
#' @param record Record, or Settings.
#' @noRd
family_of <- function(record) {
  family <- record$family
  if (is.character(family)) {
    return(families[[family]])
  }
  if (inherits(family, "adiht_loss")) {
    return(loss_traits(family))
  }
  glm_traits(family)
}

#' The distribution behind a family object, whatever its link
#' @param family String or family object.
#' @noRd
distribution_of <- function(family) {
  if (is.character(family)) family else sub("\\(.*", "", family$family)
}

#' The traits of a family object
#' @param family Family object.
#' @noRd
glm_traits <- function(family) {
  name <- distribution_of(family)
  variance <- if (name == "quasi") family$varfun else name
  binary <- variance %in% c("binomial", "quasibinomial", "mu(1-mu)")
  counts <- variance %in% c(
    "poisson", "quasipoisson", "Negative Binomial", "mu"
  )
  positive <- variance %in% c("Gamma", "inverse.gaussian", "mu^3")
  bounded <- binary || counts || positive || variance == "mu^2"
  fixed <- name %in% c("binomial", "poisson", "Negative Binomial")
  new_traits(
    paste0(family$family, " (", family$link, ")"),
    range = c(if (bounded) 0 else -Inf, if (binary) 1 else Inf),
    open = positive, binary = binary,
    dispersion = if (fixed) "fixed" else "calibrated",
    separable = binary || (counts && family$link == "log"), likelihood = TRUE,
    linkfun = family$linkfun, linkinv = family$linkinv
  )
}

#' The row loss of a family object, with Fisher's curvature as in [glm()]
#' @param family Family object.
#' @returns Function of `y` and `eta`, for C to call.
#' @noRd
glm_rows <- function(family) {
  valid <- function(check, x) is.null(check) || isTRUE(check(x))
  function(y, eta) {
    guarded_rows(length(y), suppressWarnings({
      mu <- family$linkinv(eta)
      rate <- family$mu.eta(eta)
      gain <- rate / family$variance(mu)
      value <- family$dev.resids(y, mu, rep(1, length(y))) / 2
      allowed <- valid(family$valideta, eta) && valid(family$validmu, mu)
      list(
        value = if (allowed) value else value + Inf,
        slope = (mu - y) * gain, curvature = rate * gain
      )
    }))
  }
}

#' The loss of a record, as src/glue_loss.c reads it
#' @param record Record.
#' @param rows List of the blocks in hand.
#' @noRd
loss_arguments <- function(record, rows) {
  family <- record$family
  if (is.character(family)) {
    return(list(name = family))
  }
  if (!inherits(family, "adiht_loss")) {
    return(list(rows = glm_rows(family)))
  }
  switch(family$name,
    row = list(rows = custom_rows(family)),
    batch = list(whole = whole_loss(record, rows)),
    list(name = family$name, tau = family$tau, width = record$noise$width)
  )
}
