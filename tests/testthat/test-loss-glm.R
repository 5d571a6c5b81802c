test_that("the losses in C have the derivatives of their family objects", {
  families <- list(
    binomial("probit"), binomial("cloglog"), quasibinomial(), quasipoisson(),
    Gamma("log")
  )
  eta <- seq(-4, 2, length.out = 13)
  for (family in families) {
    y <- rep_len(if (family$family == "Gamma") 1:3 / 2 else 0:2 / 2, 13)
    fit <- suppressWarnings(adiht(eta, y, family))
    record <- read_record(fit)
    expect_type(loss_of(record)$core(record, list())$name, "character")
    found <- score_rows(record, record$held, 0:1 + 0)
    expected <- glm_rows(family)(y, eta)
    expect_ratio(c(found$deviance), 2 * expected$value, 1e-6)
    expect_ratio(c(found$residual), -expected$slope, 1e-6)
    expect_ratio(c(found$curvature), expected$curvature, 1e-6)
  }
  expect_null(native_core(binomial("cauchit")))
  expect_null(native_core(quasi("log", "constant")))
})
