# The families whose loss is in src/loss.c. A record stores only their name.

native_links <- c(gaussian = "identity", binomial = "logit", poisson = "log")

#' The Loss of such a family
#' @param name String.
#' @noRd
native_loss <- function(name) {
  own <- switch(name,
    gaussian = list(quadratic = TRUE, dispersion = "free"),
    binomial = list(
      range = c(0, 1), binary = TRUE, dispersion = "fixed",
      linkfun = function(mu) log(mu / (1 - mu)),
      linkinv = function(eta) 1 / (1 + exp(-eta))
    ),
    poisson = list(
      range = c(0, Inf), dispersion = "fixed", linkfun = log, linkinv = exp
    )
  )
  object <- getExportedValue("stats", name)
  do.call(new_loss, c(
    label = name, own, likelihood_of(name), object = object,
    if (name != "gaussian") null_of(object()),
    separable = name != "gaussian", canonical = name != "gaussian",
    core = function(record, rows) list(name = name)
  ))
}
