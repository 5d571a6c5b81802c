# What the weights mean, and the coverage of robust fits.

if (wanted("weights")) {
  stopifnot(length(provide("survey")) == 0)
  report("Weights", lapply(c("gaussian", "binomial"), function(family) {
    respond <- if (family == "gaussian") rnorm else \(n, eta) rlogis(n, eta) > 0
    found <- replicated(function() {
      x <- matrix(rbinom(6000 * 8, 1, 0.4), 6000)
      y <- round(respond(6000, drop(x[, 1:5] %*% rep(c(0.5, -0.5), c(3, 2)))))
      data <- list(x = x, y = y, family = family)
      key <- paste(x %*% 2^(1:8), y)
      data$w <- tabulate(match(key, key), 6000)
      control <- adiht_control(weighting = "frequency")
      collapsed <- fit_rows(data, 200, which(data$w > 0), control = control)
      whole <- fit_rows(data[1:3], 6000)

      data$w <- 1000 * rlnorm(6000)
      fit <- fit_rows(data, control = adiht_control(weighting = "sampling"))
      frame <- data.frame(y, x[, coef(fit)[-1] != 0, drop = FALSE])
      peer <- survey::svyglm(
        reformulate(c(1, names(frame)[-1]), "y"),
        survey::svydesign(~1, weights = data$w, data = frame),
        family = if (family == "gaussian") gaussian() else quasibinomial()
      )
      c(
        max(abs(suppressWarnings(confint(collapsed) - confint(whole)))),
        max(abs(sqrt(diag(vcov(fit)) / diag(vcov(peer))) - 1))
      )
    })
    list(
      family = family,
      "frequency: largest gap in a limit" = format(max(found[1, ]), digits = 2),
      "sampling: largest gap in a standard error, %" = 100 * max(found[2, ])
    )
  }))
}

if (wanted("quantiles")) {
  # Each noise has its quantile function; the unequal one is scaled by group.
  noises <- list(
    normal = list(rnorm, qnorm, c(1, 1)),
    exponential = list(rexp, qexp, c(1, 1)),
    unequal = list(rnorm, qnorm, c(0.2, 2))
  )
  grid <- expand.grid(
    tau = c(0.05, 0.5, 0.9, NA), noise = names(noises), stringsAsFactors = FALSE
  )
  grid <- grid[!is.na(grid$tau) | grid$noise != "exponential", ]
  report("Robust fits: coverage, %", .mapply(function(tau, noise) {
    own <- noises[[noise]]
    family <- if (is.na(tau)) huber_loss() else quantile_loss(tau)
    shift <- if (is.na(tau)) 0 else own[[2]](tau)
    truth <- c(own[[3]][1] * shift, 1 + diff(own[[3]]) * shift, 0.5)
    found <- replicated(function() {
      x <- cbind(rbinom(1e4, 1, 0.5), matrix(rnorm(1e4 * 19), 1e4))
      y <- x[, 1] + x[, 2] / 2 + own[[3]][1 + x[, 1]] * own[[1]](1e4)
      fit <- fit_rows(list(x = x, y = y, family = family), 1000, keep = 1)
      limits <- confint(fit, 1:3)
      at <- predict(fit, c(0, 1, numeric(18)), se.fit = TRUE)
      c(
        limits[, 1] < truth & truth < limits[, 2],
        abs(at$fit - truth[1] - truth[3]) < qnorm(0.975) * at$se.fit
      )
    })
    names <- c("intercept", "group", "slope", "`se.fit`")
    c(
      list(loss = if (is.na(tau)) "Huber" else paste(tau), noise = noise),
      setNames(100 * rowMeans(found), names)
    )
  }, grid, NULL))
}
