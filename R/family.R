# What R knows of each family. Its loss is in src/loss.c, under the same name.
#
# link       the only link that the loss implements
# range      of the mean, and so of the response
# quadratic  the loss equals its expansion, so no row needs holding
# dispersion "free", "fixed" at one, or "inflated": one or more
families <- list(
  gaussian = list(
    link = "identity", range = c(-Inf, Inf), quadratic = TRUE,
    dispersion = "free",
    linkfun = identity, linkinv = identity, variance = function(mu) 0 * mu + 1
  ),
  binomial = list(
    link = "logit", range = c(0, 1), quadratic = FALSE, dispersion = "fixed",
    linkfun = function(mu) stats::qlogis(mu),
    linkinv = function(eta) 1 / (1 + exp(-eta)),
    variance = function(mu) mu * (1 - mu)
  ),
  poisson = list(
    link = "log", range = c(0, Inf), quadratic = FALSE, dispersion = "inflated",
    linkfun = log, linkinv = exp, variance = identity
  )
)

#' The name of a supported family
#' @param family String, family function or family object.
#' @noRd
check_family <- function(family) {
  if (is.function(family)) {
    family <- tryCatch(family(), error = function(e) family)
  }
  if (!inherits(family, "family")) {
    return(check_choice(family, "family", names(families)))
  }
  if (!identical(family$link, families[[family$family]]$link)) {
    abort(
      "argument", "The ", family$family, " family with the ", family$link,
      " link is not supported.",
      hint = "Use gaussian(), binomial() or poisson(), with the default link."
    )
  }
  family$family
}

#' The family of a record
#' @param record Record.
#' @noRd
family_of <- function(record) families[[record$family]]
