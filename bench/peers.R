# Other packages' fits. Each takes a list of `x`, `y` and perhaps `offset`, and
# a family's name. It returns the intercept and slopes, or NULL if it does not
# support the problem. The offline ones get all the rows at once.

#' The model of a path with the least extended BIC, by abess's own rule
#' @param path Matrix with a column of coefficients for each model.
#' @param data List of `x` and `y`.
#' @param family String.
by_information <- function(path, data, family) {
  path <- as.matrix(path)
  used <- which(rowSums(path[-1, , drop = FALSE] != 0) > 0)
  eta <- as.matrix(cbind(1, data$x[, used, drop = FALSE]) %*%
    path[c(1, used + 1), , drop = FALSE])
  glm_family <- get(family)()
  deviance <- apply(eta, 2, function(own) {
    sum(glm_family$dev.resids(data$y, glm_family$linkinv(own), 1))
  })
  n <- length(data$y)
  misfit <- if (family == "gaussian") n * log(deviance) else deviance
  price <- log(ncol(data$x)) * log(log(n))
  path[, which.min(misfit + price * colSums(path != 0))]
}

#' Best subset, tuned by its default criterion
#' @param data List of `x` and `y`.
#' @param family String.
#' @param most Number, the largest size.
#' @param threads Number.
fit_abess <- function(data, family, most = 20, threads = 1) {
  if (!is.null(data$offset)) {
    return(NULL)
  }
  colnames(data$x) <- paste0("x", seq_len(ncol(data$x)))
  fit <- abess::abess(
    data$x, data$y,
    family = family, support.size = 0:min(most, ncol(data$x)),
    num.threads = threads
  )
  as.numeric(coef(fit, support.size = fit$best.size))
}

#' L0 with a small ridge
#' @inheritParams fit_abess
fit_l0learn <- function(data, family, most = 20) {
  if (family == "poisson") {
    return(NULL)
  }
  fit <- L0Learn::L0Learn.fit(
    data$x, data$y,
    loss = if (family == "binomial") "Logistic" else "SquaredError",
    penalty = "L0", maxSuppSize = most
  )
  by_information(coef(fit), data, family)
}

#' MCP
#' @inheritParams fit_abess
fit_ncvreg <- function(data, family, most = 20) {
  if (!is.null(data$offset) || isS4(data$x)) {
    return(NULL)
  }
  fit <- ncvreg::ncvreg(
    data$x, data$y, family,
    dfmax = 2 * most, nlambda = 50, lambda.min = 0.005, convex = FALSE,
    warn = FALSE, returnX = FALSE
  )
  by_information(fit$beta, data, family)
}

#' One pass of FTRL on scaled columns, tuned on the last fifth of the rows
#' @inheritParams fit_abess
#' @param grid Data frame of the `rate` and `lambda` to try.
fit_ftrl <- function(data, family, most = NULL,
                     grid = expand.grid(
                       rate = c(0.03, 0.1, 0.3), lambda = c(1, 10, 50)
                     )) {
  if (family != "binomial") {
    return(NULL)
  }
  x <- cbind(1, methods::as(data$x, "CsparseMatrix"))
  scale <- sqrt(Matrix::colMeans(x^2))
  scale[scale == 0] <- 1
  x <- methods::as(x %*% Matrix::Diagonal(x = 1 / scale), "RsparseMatrix")
  run <- function(k, rows) {
    model <- rsparse::FTRL$new(grid$rate[k], lambda = grid$lambda[k])
    model$partial_fit(x[rows, ], data$y[rows])
    model$coef()
  }
  early <- seq_len(0.8 * nrow(x))
  loss <- vapply(seq_len(nrow(grid)), function(k) {
    mu <- binomial()$linkinv(as.numeric(x[-early, ] %*% run(k, early)))
    sum(binomial()$dev.resids(data$y[-early], mu, 1))
  }, 0)
  run(which.min(loss), seq_len(nrow(x))) / scale
}

#' The peers that install here
available_peers <- function() {
  peers <- list(
    abess = fit_abess, L0Learn = fit_l0learn, ncvreg = fit_ncvreg,
    rsparse = fit_ftrl
  )
  peers <- peers[setdiff(names(peers), provide(names(peers)))]
  suppressMessages(lapply(names(peers), loadNamespace))
  options(rsparse_omp_threads = 1)
  stats::setNames(peers, sub("rsparse", "FTRL", names(peers)))
}
