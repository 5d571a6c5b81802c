#' Robust, quantile and margin losses
#'
#' Use these as the `family` of [adiht()] for robust regression, quantile
#' regression or a support vector machine. Each is smoothed to be twice
#' differentiable, on a scale chosen from the data. They always use sandwich
#' errors, which doubles time and memory.
#'
#' The scale \eqn{\hat\sigma}{sigma} of the residuals is Huber's "proposal 2",
#' updated with each batch. With \eqn{N} rows, \eqn{s} selected columns and the
#' threshold \eqn{\tau_0}{t} of [adiht-defaults], let \eqn{r = (s + \tau_0) /
#' N}{r = (s + t) / N}.
#'
#' * `huber_loss()` is quadratic for residuals up to about `k` scales, and
#'   linear beyond. Its curvature falls from 1 to 0 between 0.75 and 1.25 times
#'   that point.
#' * `quantile_loss()` is the check loss, convolved with a normal kernel. The
#'   bandwidth is \eqn{1.1 \tau (1 - \tau) r^{0.4}}{1.1 tau (1 - tau) r^0.4}, or
#'   \eqn{2 r} if that is more, divided by the density of the residuals at zero.
#'   That keeps the bias small beside the standard error. It is at most \eqn{0.7
#'   \hat\sigma r^{0.4}}{0.7 sigma r^0.4}, and at least a twentieth of that.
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
#' adiht(stations ~ ., quakes, huber_loss())
#' adiht(stations ~ ., quakes, quantile_loss(0.9))
#' adiht(mag > 5 ~ ., quakes, hinge_loss())
#' @export
huber_loss <- function(k = 1.345) {
  loss_object("huber", k = check_positive(k, "k"))
}

#' @rdname huber_loss
#' @export
quantile_loss <- function(tau = 0.5) {
  loss_object("quantile", tau = check_fraction(tau, "tau"))
}

#' @rdname huber_loss
#' @export
hinge_loss <- function() loss_object("hinge")

#' The Loss of any of the three
#' @param family An `adiht_loss`.
#' @noRd
smoothed_loss <- function(family) {
  own <- switch(family$name,
    huber = list(label = "Huber", smooth = function(scale, ...) {
      list(scale = scale, width = scale * family$k)
    }),
    quantile = list(
      label = paste("quantile", family$tau),
      smooth = function(doubt, scale, density, ...) {
        share <- max(1.1 * family$tau * (1 - family$tau) * doubt^0.4, 2 * doubt)
        widest <- 0.7 * scale * doubt^0.4
        width <- min(max(share / density, widest / 20), widest, na.rm = TRUE)
        list(scale = scale, width = width)
      }
    ),
    hinge = c(
      binary_response(
        "hinge", \(mu) 2 * mu - 1, recode = \(y) replace(y, y %in% -1, 0)
      ),
      separable_loss(),
      label = "hinge", smooth = function(doubt, ...) list(width = doubt^0.25)
    )
  )
  new_loss(own$label, own, object = \() family, core = function(record, rows) {
    list(name = family$name, tau = family$tau, width = record$noise$width)
  })
}
