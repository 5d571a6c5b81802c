# The families whose loss is in src/loss.c, with their canonical links:
# l(y, eta) = b(eta) - y eta, where b is eta^2 / 2, log(1 + exp(eta)) or
# exp(eta). A record stores only their name.

native_links <- c(gaussian = "identity", binomial = "logit", poisson = "log")

#' The Loss of such a family
#' @param name String.
#' @noRd
native_loss <- function(name) {
  object <- getExportedValue("stats", name)
  own <- switch(name,
    gaussian = c(
      any_likelihood(identity), free_dispersion(), exact_expansion()
    ),
    binomial = c(
      any_likelihood(function(eta) 1 / (1 + exp(-eta))),
      binary_response(name, function(mu) log(mu / (1 - mu)))
    ),
    poisson = c(any_likelihood(exp), list(range = c(0, Inf), linkfun = log))
  )
  # Under a constant curvature, no column's tail can hide its effect.
  core <- c(list(name = name), if (name == "gaussian") list(heavy = Inf))
  new_loss(
    name, own, likelihood_of(name),
    if (name != "gaussian") {
      c(fixed_dispersion(), separable_loss(), null_of(object()))
    },
    object = object, core = function(record, rows) core
  )
}
