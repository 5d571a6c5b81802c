squares <- custom_loss(
  function(beta, x, y) sum((y - x %*% beta)^2) / 2,
  function(beta, x, y) crossprod(x, x %*% beta - y),
  function(beta, x, y) crossprod(x), "batch"
)
models <- list(
  list(t ~ x, gaussian()), list(e ~ x, binomial()), list(n ~ x, poisson()),
  list(factor(e) ~ x, binomial("probit")), list(t ~ x, Gamma("log")),
  list(cbind(n, e) ~ x, quasibinomial()), list(n ~ x, "negbin"),
  list(n ~ x, MASS::negative.binomial(2)), list(k ~ x, "multinomial"),
  list(survival::Surv(t, e) ~ x, "cox"), list(t ~ x, quantile_loss()),
  list(e ~ x, hinge_loss()), list(t ~ x, squares),
  list(t ~ x, custom_loss(
    \(y, eta) (y - eta)^2 / 2, \(y, eta) eta - y, \(y, eta) 1
  ))
)
set.seed(1)
rows <- data.frame(
  x = rnorm(60), t = rexp(60), e = rbinom(60, 1, 0.7), n = rpois(60, 3),
  k = gl(3, 20)
)
gappy <- transform(rows[1:3, ], x = NA)

# Every method that takes rows gives NA for each of them.
expect_unscored <- function(fit, data, y = NULL) {
  found <- list(
    predict(fit, data), fitted(fit, data), residuals(fit, data, y = y),
    residuals(fit, data, "response", y = y)
  )
  if (!is.matrix(found[[1]])) {
    found <- c(found, predict(fit, data, "response", se.fit = TRUE))
  }
  testthat::expect_equal(unique(vapply(found, NROW, 0)), nrow(data))
  testthat::expect_true(all(is.na(unlist(found))))
}

test_that("a batch with no complete row is nothing to any family", {
  for (model in models) {
    fit <- adiht(model[[1]], rows, model[[2]], keep = TRUE)
    before <- coef(fit)
    for (data in list(rows[0, ], gappy)) {
      expect_unscored(fit, data)
      expect_equal(nrow(model.matrix(fit, data)), 0)
      expect_identical(coef(partial_fit(fit, data)), before)
    }
  }
})

test_that("nor is a matrix with no rows", {
  x <- cbind(x = rows$x, z = sin(1:60))
  for (model in models) {
    y <- eval(model[[1]][[2]], rows)
    fit <- adiht(x, y, model[[2]])
    none <- if (is.matrix(y)) y[0, ] else y[0]
    for (data in list(x[0, ], sparse(x)[0, ])) {
      expect_unscored(fit, data, none)
      expect_equal(colnames(model.matrix(fit, data)), variable.names(fit))
      expect_equal(nobs(partial_fit(fit, data, none)), 60)
    }
  }
})

test_that("a fit that has seen no rows predicts nothing, until it has", {
  for (model in models) {
    expect_message(fit <- adiht(model[[1]], gappy, model[[2]], keep = TRUE))
    if (identical(model[[2]], "multinomial")) {
      expect_error(predict(fit, rows), "no rows", class = "adiht_error")
    } else {
      expect_warning(predict(fit, rows), class = "adiht_warning_empty")
      suppressWarnings(expect_unscored(fit, rows))
      expect_unscored(fit, rows[0, ])
    }
    expect_error(summary(fit), "no rows", class = "adiht_error")
    expect_equal(
      coef(partial_fit(fit, rows)),
      coef(adiht(model[[1]], rows, model[[2]], keep = TRUE))
    )
  }
  fit <- adiht(matrix(0, 0, 2), numeric())
  expect_warning(expect_equal(predict(fit, diag(2)), c(NA_real_, NA)), "no row")
})
