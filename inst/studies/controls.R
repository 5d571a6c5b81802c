# Algorithm 1 again, in plain R, so that it can be broken on purpose. With no
# fault it gives the package's iterates.
faults <- c(
  "short step", # a tenth of the learning rate
  "stuck floor", # the first batch's floor, for good
  "low floor", # a thousandth of the floor
  "soft threshold", # shrinks what it keeps
  "no Inter", # the renewable surrogate: no gradient at the last estimate
  "expanded at zero", # and not at each batch's estimate
  "zero estimator" # learns nothing
)

# The schedule's numbers for batch b.
faulty_settings <- function(schedule, fault, b, rows, first_rows, p) {
  floor <- switch(fault,
    "stuck floor" = schedule$lambda_inf(1, first_rows, p),
    "low floor" = schedule$lambda_inf(b, rows, p) / 1000,
    schedule$lambda_inf(b, rows, p)
  )
  decay <- log(floor / schedule$lambda0, schedule$kappa)
  steps <- seq_len(max(0, ceiling(decay + schedule$refine * log(rows))))
  list(
    eta = schedule$eta(b, rows, p) / if (fault == "short step") 10 else 1,
    lambda = pmax(schedule$lambda0 * schedule$kappa^steps, floor)
  )
}

# A function that learns from one batch, in which each row stands for `copies`
# rows, and returns the iterates from a cold start as columns.
plain_algorithm1 <- function(family, p, schedule, fault = "none") {
  fault <- match.arg(fault, c("none", faults))
  family <- match.fun(family)()
  hess <- matrix(0, p, p)
  inter <- numeric(p)
  sizes <- NULL
  shrinks <- fault == "soft threshold"
  function(x, y, copies = 1) {
    sizes <<- c(sizes, nrow(x))
    now <- faulty_settings(
      schedule, fault, length(sizes), sum(sizes), sizes[1], p
    )
    gradient <- \(beta) copies * crossprod(x, family$linkinv(x %*% beta) - y)
    iterates <- matrix(0, p, length(now$lambda) + 1)
    if (fault == "zero estimator") {
      return(iterates)
    }
    beta <- numeric(p)
    for (t in seq_along(now$lambda)) {
      h <- beta - now$eta * (gradient(beta) + inter + hess %*% beta)
      beta <- (h - shrinks * sign(h) * now$lambda[t]) *
        (abs(h) >= now$lambda[t])
      iterates[, t + 1] <- beta
    }
    at <- if (fault == "expanded at zero") numeric(p) else beta
    curvature <- copies * crossprod(x * sqrt(c(family$mu.eta(x %*% at))))
    hess <<- hess + curvature
    inter <<- if (fault == "no Inter") {
      -hess %*% at
    } else {
      inter + gradient(at) - curvature %*% at
    }
    iterates
  }
}

# Controls as `methods` for adiht_study(), from an adiht_control().
control_methods <- function(control, controls) {
  check_subset(controls, "controls", faults)
  lapply(setNames(nm = controls), function(fault) {
    function(design) {
      learn <- plain_algorithm1(
        design$family, design$p, control$schedule, fault
      )
      function(x, y) {
        iterates <- learn(x, y)
        iterates[, ncol(iterates)]
      }
    }
  })
}
