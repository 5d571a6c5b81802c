all_families <- c("gaussian", "binomial", "poisson")

# Autoregressive normal columns named x1, x2, ...; the first few have `beta`.
simulate <- function(n, p, family = "gaussian", beta = c(0.8, -0.6, 0.5),
                     rho = 0.3, intercept = 0.2) {
  x <- matrix(rnorm(n * p), n, dimnames = list(NULL, paste0("x", seq_len(p))))
  for (j in seq_len(p)[-1]) {
    x[, j] <- rho * x[, j - 1] + sqrt(1 - rho^2) * x[, j]
  }
  eta <- intercept + drop(x[, seq_along(beta), drop = FALSE] %*% beta)
  list(x = x, y = respond(eta, family), family = family)
}

respond <- function(eta, family) {
  switch(family,
    gaussian = eta + rnorm(length(eta)),
    binomial = rbinom(length(eta), 1, plogis(eta)),
    poisson = rpois(length(eta), exp(eta))
  )
}

batches_of <- function(n, size) {
  unname(split(seq_len(n), ceiling(seq_len(n) / size)))
}

feed <- function(fit, data, batches) {
  for (rows in batches) {
    partial_fit(
      fit, data$x[rows, , drop = FALSE], data$y[rows],
      weights = data$weights[rows], offset = data$offset[rows]
    )
  }
  fit
}

start_on <- function(data, rows, ...) {
  adiht(
    data$x[rows, , drop = FALSE], data$y[rows], data$family,
    weights = data$weights[rows], offset = data$offset[rows], ...
  )
}

stream <- function(data, size = 100, ...) {
  batches <- batches_of(nrow(data$x), size)
  feed(start_on(data, batches[[1]], ...), data, batches[-1])
}

stream_frame <- function(formula, data, size, ...) {
  batches <- batches_of(nrow(data), size)
  fit <- adiht(formula, data[batches[[1]], , drop = FALSE], ...)
  for (rows in batches[-1]) {
    partial_fit(fit, data[rows, , drop = FALSE])
  }
  fit
}

selected <- function(fit, ...) {
  setdiff(names(which(coef(fit, ...) != 0)), "(Intercept)")
}

# glm() on some columns, run to full precision.
oracle <- function(data, columns = seq_len(ncol(data$x))) {
  glm.fit(
    cbind("(Intercept)" = 1, data$x[, columns, drop = FALSE]), data$y,
    weights = data$weights, offset = data$offset,
    family = get(data$family)(), control = glm.control(1e-14, 100)
  )
}

# All that a user can read from a fit; all.equal() sees none of it.
contents <- function(fit) {
  list(coef(fit), nobs(fit), adiht_history(fit), adiht_summaries(fit))
}

sparse <- function(x) Matrix::Matrix(x, sparse = TRUE)

# The error has the class and the words, and leaves the fit as it was.
expect_refused <- function(fit, code, kind, words) {
  before <- serialize(fit, NULL, version = 2) # which expands deferred strings
  testthat::expect_error(code, words, class = paste0("adiht_error_", kind))
  testthat::expect_true(identical(serialize(fit, NULL, version = 2), before))
}

# The largest distance from glm() on the same support, in its standard errors.
gap_of <- function(fit, x, y, family) {
  used <- coef(fit) != 0
  peer <- suppressWarnings(glm(y ~ 0 + cbind(1, as.matrix(x))[, used], family))
  max(abs(coef(fit)[used] - coef(peer)) / sqrt(diag(vcov(peer))))
}

# A factor with frequencies 1 / k, and effects on three of its rarer levels.
rare_levels <- function(family, n = 30000, effect = -2) {
  x <- model.matrix(~ factor(sample(40, n, TRUE, 1 / 1:40), 1:40))[, -1]
  eta <- effect * rowSums(x[, c(9, 24, 39)])
  list(x = x, y = respond(eta, family), family = family)
}
