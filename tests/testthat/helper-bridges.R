# A factor, a curve, an offset, some noise, and a response of each kind.
clinic <- function(n = 600) {
  data <- data.frame(
    arm = factor(sample(c("c", "a", "b"), n, TRUE), c("c", "a", "b")),
    site = sample(c("north", "south"), n, TRUE), age = runif(n, 20, 80),
    noise = rnorm(n), days = runif(n, 1, 3)
  )
  eta <- c(0, 0.9, -0.8)[data$arm] + 1.5 * log(data$age / 50) +
    0.7 * (data$site == "south")
  cbind(
    data,
    gaussian = eta + rnorm(n), binomial = rbinom(n, 1, plogis(2 * eta)),
    poisson = rpois(n, data$days * exp(eta))
  )
}

# A fit that has left `noise` out, and glm() on the rest.
twins <- function(data, family, ...) {
  terms <- c(
    "arm", "site", "log(age)", if (family == "poisson") "offset(log(days))"
  )
  fit <- adiht(
    reformulate(c("noise", terms), family), data, family,
    keep = terms[1:3], ...
  )
  stopifnot(coef(fit)[["noise"]] == 0)
  peer <- glm(
    reformulate(terms, family), family, data,
    control = glm.control(1e-14, 100)
  )
  list(fit = fit, peer = peer)
}

# Each column of two tables agrees on its own scale; p-values as normal scores.
expect_same_numbers <- function(found, expected, tolerance = 1e-5) {
  numbers <- function(x) {
    x <- Filter(is.numeric, as.data.frame(unclass(x), optional = TRUE))
    p <- grep("^(p|p.value|Pr\\(.*)$", names(x))
    x[p] <- lapply(x[p], function(p) qnorm(p / 2))
    as.matrix(x)
  }
  expected <- numbers(expected)
  scale <- apply(abs(expected), 2, \(x) max(x[is.finite(x)], 0))
  expect_ratio(numbers(found), expected, tolerance, scale[col(expected)])
}

# glmnet has moved its `thresh` into `control`.
precise_glmnet <- function(..., thresh) {
  if ("control" %in% names(formals(glmnet::glmnet))) {
    glmnet::glmnet(..., control = list(thresh = thresh))
  } else {
    glmnet::glmnet(..., thresh = thresh)
  }
}
