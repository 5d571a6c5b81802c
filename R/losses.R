#' Robust, quantile and margin losses
#'
#' Values for the `family` argument of [adiht()]. Each is smoothed to be twice
#' differentiable, as the method needs, and chooses its own scale from the data.
#' Their standard errors are always sandwich errors, which doubles the time and
#' the memory of a fit.
#'
#' The scale \eqn{\hat\sigma}{sigma} of the residuals is Huber's "proposal 2",
#' updated with each batch. With \eqn{k} columns selected and the threshold
#' \eqn{\tau_0}{t} of [adiht-defaults], let \eqn{r = (k + \tau_0) / N}{
#' r = (k + t) / N}.
#'
#' * `huber_loss()` is quadratic for residuals up to about `k` scales, and
#'   linear beyond. Its curvature falls from 1 to 0 between 0.75 and 1.25 times
#'   that point.
#' * `quantile_loss()` is the check loss, averaged over normal noise with the
#'   bandwidth \eqn{0.7 \hat\sigma r^{0.4}}{0.7 sigma r^0.4}. The bandwidth
#'   shrinks as rows arrive, and with it the bias, which is mostly in the
#'   intercept.
#' * `hinge_loss()` is the support vector machine's, smoothed in the same way
#'   with the bandwidth \eqn{r^{1/4}}{r^0.25}. The response is as for the
#'   binomial family, or -1 and 1. It gives classes, not probabilities.
#'
#' @param k Positive number of scales. The default loses about 5% of efficiency
#'   under normal noise.
#' @param tau Number between 0 and 1: the quantile.
#' @returns A list of class `adiht_loss`.
#' @seealso [custom_loss()]
#' @examples
#' set.seed(1)
#' x <- matrix(rnorm(1000 * 20), 1000)
#' y <- x[, 1] - x[, 2] + rt(1000, df = 1)
#' adiht(x, y, huber_loss())
#' adiht(x, y, quantile_loss(0.75))
#' adiht(x, y > 0, hinge_loss())
#' @export
huber_loss <- function(k = 1.345) new_loss("huber", k = check_positive(k, "k"))

#' @rdname huber_loss
#' @export
quantile_loss <- function(tau = 0.5) {
  new_loss("quantile", tau = check_fraction(tau, "tau"))
}

#' @rdname huber_loss
#' @export
hinge_loss <- function() new_loss("hinge")

#' Make a loss
#' @param name String: a loss of src/loss.c, `"row"` or `"batch"`.
#' @param ... Its settings, named.
#' @noRd
new_loss <- function(name, ...) {
  structure(list(name = name, ...), class = "adiht_loss")
}

#' @export
print.adiht_loss <- function(x, ...) {
  cat("<adiht_loss>", loss_traits(x)$label, "\n")
  invisible(x)
}

#' The traits of a loss: see family.R
#' @param loss An `adiht_loss`.
#' @noRd
loss_traits <- function(loss) {
  switch(loss$name,
    huber = new_traits("Huber"),
    quantile = new_traits(paste("quantile", loss$tau)),
    hinge = new_traits("hinge", range = 0:1, binary = TRUE, separable = TRUE),
    new_traits("custom")
  )
}

#' Whether a record's family is one of these losses
#' @param record Record, or Settings.
#' @param names Character vector.
#' @noRd
has_loss <- function(record, names) {
  inherits(record$family, "adiht_loss") && record$family$name %in% names
}
