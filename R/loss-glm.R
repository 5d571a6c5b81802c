# A generalised linear model, from its family object. With mu = linkinv(eta), a
# row's loss is half its deviance, its slope is (mu - y) mu' / V(mu), and its
# curvature is Fisher's, mu'^2 / V(mu).

#' The Loss of any family object
#' @param family Family object.
#' @noRd
glm_loss <- function(family) {
  name <- sub("\\(.*", "", family$family)
  variance <- if (name == "quasi") family$varfun else name
  binary <- variance %in% c("binomial", "quasibinomial", "mu(1-mu)")
  # Other families show their range by where the variance and the deviance end.
  probe <- function(code) {
    suppressWarnings(tryCatch(as.double(code), error = function(e) NA))
  }
  bounded <- binary || isTRUE(probe(family$variance(0)) == 0)
  positive <- variance == "Gamma" ||
    bounded && !is.finite(probe(family$dev.resids(0, 0.5, 1)))
  counts <- bounded && !positive && variance != "mu^2"
  fixed <- name %in% c("binomial", "poisson", "Negative Binomial")
  core <- native_core(family) %||% list(rows = glm_rows(family))
  label <- paste0(family$family, " (", family$link, ")")
  new_loss(
    label, any_likelihood(family$linkinv), likelihood_of(name, family),
    null_of(family),
    range = c(if (bounded) 0 else -Inf, Inf), open = positive,
    if (binary) binary_response(label, family$linkfun),
    if (fixed) fixed_dispersion() else list(measured_at = \(beta, guess) guess),
    if (binary | counts & family$link == "log") separable_loss(),
    linkfun = family$linkfun, core = function(record, rows) core,
    object = function() family
  )
}

#' The loss in src/loss.c that has a family's link and deviance, or `NULL`
#'
#' Those are faster, and have second derivatives. In the tails, where a family
#' object's deviance is level, they still agree with its score.
#' @param family Family object.
#' @noRd
native_core <- function(family) {
  known <- list(
    binomial = stats::binomial(), probit = stats::binomial("probit"),
    cloglog = stats::binomial("cloglog"), poisson = stats::poisson(),
    gamma = stats::Gamma("log")
  )
  values <- function(x) {
    eta <- c(-2, -0.3, 1.5)
    mu <- x$linkinv(eta)
    c(mu, x$mu.eta(eta), x$variance(mu), x$dev.resids(rev(mu), mu, 1))
  }
  own <- suppressWarnings(tryCatch(values(family), error = function(e) NULL))
  same <- vapply(known, \(x) isTRUE(all.equal(values(x), own, 1e-12)), NA)
  name <- names(which(same))
  if (any(same)) list(name = name, capped = name %in% c("probit", "cloglog"))
}

#' The row loss of a family object, with Fisher's curvature as in [glm()]
#' @param family Family object.
#' @returns Function of `y` and `eta`, for C to call.
#' @noRd
glm_rows <- function(family) {
  valid <- function(check, x) is.null(check) || isTRUE(check(x))
  # The checks answer for all rows at once. The valid predictors are taken to be
  # an interval, whose ends are found by halving.
  each_valid <- function(eta) {
    holds <- function(x) {
      valid(family$valideta, x) && valid(family$validmu, family$linkinv(x))
    }
    sorted <- sort(eta)
    inside <- Find(
      \(k) holds(sorted[k]), round(seq(1, length(sorted), length = 9))
    )
    end <- function(good, bad) {
      while (abs(good - bad) > 1) {
        middle <- (good + bad) %/% 2
        if (holds(sorted[middle])) good <- middle else bad <- middle
      }
      sorted[good]
    }
    if (is.null(inside)) {
      return(logical(length(eta)))
    }
    !is.na(eta) & eta >= end(inside, 0) & eta <= end(inside, length(sorted) + 1)
  }
  function(y, eta) {
    guarded_rows(length(y), suppressWarnings({
      mu <- family$linkinv(eta)
      rate <- family$mu.eta(eta)
      gain <- rate / family$variance(mu)
      value <- family$dev.resids(y, mu, rep(1, length(y))) / 2
      if (!valid(family$valideta, eta) || !valid(family$validmu, mu)) {
        value[!each_valid(eta)] <- Inf
      }
      list(
        value = value,
        slope = (mu - y) * gain, curvature = rate * gain
      )
    }))
  }
}

#' The Loss of a compact model, which cannot be fitted: see loss-link.R
#' @param family List of the `label`; the `link`, as a name or as its inverse;
#'   and, for two classes, the linear predictor at which to `cut` them.
#' @noRd
link_loss <- function(family) {
  link <- family$link
  new_loss(
    family$label,
    if (!is.null(family$cut)) binary_response(family$label, \(mu) family$cut),
    linkinv = if (is.function(link)) link else stats::make.link(link)$linkinv
  )
}
