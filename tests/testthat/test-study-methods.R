set.seed(1)
design <- adiht_design("binomial", 8, 2, 1, rep(150, 3))
drawn <- lapply(1:3, adiht_draw, design = design)
pooled <- list(
  x = do.call(rbind, lapply(drawn, `[[`, "x")),
  y = unlist(lapply(drawn, `[[`, "y"))
)

run_method <- function(name, tuning = NULL) {
  learner <- study_methods[[name]]$make(design, tuning)
  for (batch in drawn) slopes <- learner(batch$x, batch$y)
  if (is.function(slopes)) slopes() else slopes
}

test_that("the oracle is glm() on the support", {
  expected <- glm(y ~ x[, 1:2] - 1, binomial, pooled)
  expect_equal(run_method("oracle"), c(unname(coef(expected)), numeric(6)))
})

test_that("both lassos satisfy the lasso's conditions on all the rows", {
  scale <- sqrt(colMeans(pooled$x^2))
  for (name in c("lasso", "offline_lasso")) {
    beta <- run_method(name)
    pull <- drop(crossprod(pooled$x, pooled$y - plogis(pooled$x %*% beta))) /
      scale
    lambda <- max(abs(pull))
    expect_equal(
      pull[beta != 0], lambda * sign(beta[beta != 0]), tolerance = 1e-3
    )
    expect_true(all(beta[1:2] > 0.5))
  }
})

test_that("renewable estimation solves the paper's equation, by plain R", {
  for (level in c(0, 0.5)) {
    beta <- numeric(8)
    hess <- matrix(0, 8, 8)
    for (b in 1:3) {
      x <- drawn[[b]]$x
      last <- beta
      scale <- sqrt(colMeans(pooled$x[1:(150 * b), ]^2))
      lambda <- level * design_scales(design)$noise * sqrt(150 * b * log(8))
      for (step in 1:3000) {
        gradient <- crossprod(x, plogis(x %*% beta) - drawn[[b]]$y) +
          hess %*% (beta - last)
        beta <- beta - drop(gradient) / 300
        beta <- sign(beta) * pmax(abs(beta) - lambda * scale / 300, 0)
      }
      hess <- hess + crossprod(x, dlogis(drop(x %*% beta)) * x)
    }
    slopes <- if (level == 0) {
      run_method("renewable")
    } else {
      run_method("renewable_lasso", list(level = level, carried = 0))
    }
    expect_equal(slopes, beta, tolerance = 1e-4)
  }
})

test_that("SGD and its average match plain R", {
  rate <- 0.5 / (8 * design_scales(design)$curvature)
  iterates <- Reduce(function(theta, t) {
    x <- pooled$x[t, ]
    slope <- plogis(sum(x * theta)) - pooled$y[t]
    theta - rate * (1 + t / 8)^-0.75 * slope * x
  }, 1:450, numeric(8), accumulate = TRUE)[-1]
  tuning <- list(rate = 0.5, decay = 0.75)
  expect_equal(run_method("sgd", tuning), iterates[[450]])
  expect_equal(run_method("averaged_sgd", tuning), Reduce(`+`, iterates) / 450)
})

test_that("RADAR matches plain R", {
  q <- 2 * log(8)
  a <- q / (q - 1)
  lambda <- 0.5 * design_scales(design)$noise * sqrt(log(8) / 150)
  centre <- numeric(8)
  for (b in 1:3) {
    radius <- 1.2 * 2 / sqrt(2)^(b - 1)
    theta <- centre
    mu <- total <- 0
    for (t in 1:150) {
      x <- drawn[[b]]$x[t, ]
      mu <- mu + (plogis(sum(x * theta)) - drawn[[b]]$y[t]) * x +
        lambda * sign(theta)
      step <- 2^(b - 1) / sqrt(t)
      norm <- sum(abs(mu)^q)^(1 / q)
      xi <- max(0, (a - 1) * step * radius * norm - 1)
      theta <- centre - (a - 1) * step * radius^2 / (1 + xi) *
        norm^(2 - q) * abs(mu)^(q - 1) * sign(mu)
      total <- total + theta
    }
    centre <- total / 150
  }
  expect_equal(run_method("radar", list(rate = 1, level = 0.5)), centre)
})

test_that("every method, once tuned, learns in every family", {
  for (family in all_families) {
    sizes <- 150 * 2^(0:3)
    design <- adiht_design(family, 10, 2, 0.6, sizes, intercept = -0.3)
    study <- adiht_study(design, names(study_methods), 1, at = 4)
    expect_lt(max(study$error), 0.4)
  }
})
