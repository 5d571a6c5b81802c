# A stream on which Assumptions 1 to 3 can be verified, and their constants.

# Each batch is a two-level orthogonal design: p random columns of a Hadamard
# matrix, with every row repeated until there are n. A row's copies enter the
# loss only by their mean response, so a billion rows cost no more than 128.
orthogonal_stream <- function(family, truth, n, batches) {
  signs <- matrix(1)
  while (nrow(signs) <= length(truth)) {
    signs <- rbind(cbind(signs, signs), cbind(signs, -signs))
  }
  rows <- nrow(signs)
  copies <- ceiling(n / rows)
  lapply(seq_len(batches), function(b) {
    x <- signs[, 1 + sample(rows - 1, length(truth)), drop = FALSE]
    eta <- drop(x %*% truth)
    y <- switch(family,
      gaussian = rnorm(rows, eta, 1 / sqrt(copies)),
      binomial = rbinom(rows, copies, plogis(eta)) / copies
    )
    list(x = x, y = y, copies = copies)
  })
}

# The numbers in the assumptions and in Theorems 1 and 2, for such a stream.
stream_constants <- function(data, family, truth, kappa) {
  family <- match.fun(family)()
  s <- sum(truth != 0)
  n <- data[[1]]$copies * nrow(data[[1]]$x)
  rows <- n * seq_along(data)

  # Assumption 1. X'X / n is the identity, so the Hessian's eigenvalues lie
  # among the rows' curvatures. The logistic has no least curvature, so m is
  # for an l1 ball, and study_bounds() checks that the iterates stay inside.
  radius <- 1.25 * sum(abs(truth))
  k <- list(m = family$mu.eta(radius), M = family$mu.eta(0))
  check_scalar(kappa, "kappa", "between 0 and 1", \(x) x > 0 && x < 1)
  if (kappa <= k$M / (k$m + k$M)) {
    refuse(
      "The theorems need `kappa` above M / (m + M), which is ",
      format(k$M / (k$m + k$M)), " here, not ", kappa, ".",
      hint = "For the logistic, a smaller `signal` lowers that."
    )
  }
  k <- c(k, adiht_constants(k$m, k$M, kappa))

  # Assumption 2, by Taylor's theorem: a row's remainder is at most half the
  # largest third derivative times (x'd)^2, and d has (2 + C_s) s non-zeros.
  third <- c(gaussian = 0, binomial = 1 / sqrt(108))[[family$family]]
  k$L <- n * third / 2 * sqrt((2 + k$C_s) * s)

  # alpha and theta: the least multiples of sqrt(N) that bound these scores.
  scores <- do.call(rbind, lapply(data, function(b) {
    b$copies * crossprod(family$linkinv(b$x %*% truth) - b$y, b$x)
  }))
  scores[] <- apply(scores, 2, cumsum)
  envelope <- function(size) max(size / sqrt(rows)) * sqrt(rows)
  alpha <- envelope(apply(abs(scores), 1, max))
  theta <- envelope(sqrt(rowSums(scores[, truth != 0, drop = FALSE]^2)))
  carried <- c(0, head(cumsum(s * k$L * alpha^2 / rows^2), -1))

  # Theorem 2's constants are in its proof.
  total <- k$m + k$M
  k$delta <- k$M / (total - 2 / k$C_beta)
  k$C_sharp <- 1 + (2 * k$C_e * k$delta / k$M + 2 / total) / (1 - k$delta)
  k$C_2 <- 2 / total + total * k$C_beta^2 / 2
  k$C_3 <- k$C_e * k$C_beta^2
  from <- function(holds) match(0, rev(cumsum(rev(!holds))))
  c(k, list(
    s = s, radius = radius, rows = rows, floor = k$C_beta * alpha / rows,
    sharp = k$C_sharp * theta / rows,
    assumption3 = max(k$C_p * carried / (sqrt(s) * alpha)),
    b1 = from(min(abs(truth[truth != 0])) >= k$C_2 * alpha / rows),
    b2 = from(k$C_3 * carried <= theta & seq_along(data) >= 2)
  ))
}

# Assumption 2 as measured: the remainder of a batch's expansion at `beta`,
# over all columns, divided by the squared distance to the truth.
remainder_ratio <- function(batch, family, beta, truth) {
  family <- match.fun(family)()
  eta <- drop(batch$x %*% beta)
  change <- drop(batch$x %*% (truth - beta))
  left <- family$linkinv(eta + change) - family$linkinv(eta) -
    family$mu.eta(eta) * change
  batch$copies * sqrt(sum(crossprod(batch$x, left)^2)) / sum((truth - beta)^2)
}
