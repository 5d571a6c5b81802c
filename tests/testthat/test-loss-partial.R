Surv <- survival::Surv # nolint: object_name_linter.
strata <- survival::strata

test_that("small strata are named, with the gap to coxph() that they cause", {
  pairs <- subset(survival::diabetic, id %in% unique(id)[1:50])
  formula <- Surv(time, status) ~ trt + strata(id)
  expect_warning(
    fit <- adiht(formula, pairs, "cox", keep = TRUE), "`trt`.*strata",
    class = "adiht_warning_baseline"
  )
  peer <- survival::coxph(formula, pairs)
  expect_ratio(
    read_record(fit)$kronecker$caveat$gap,
    abs(coef(fit) - coef(peer)) / sqrt(c(vcov(peer))), 0.1
  )
  expect_output(print(fit), "strata")
  expect_match(summary(fit)$misfit[1], "strata")
  expect_warning(
    adiht_stream(formula, pairs, "cox", 30, keep = TRUE), "strata",
    class = "adiht_warning_baseline"
  )
})

test_that("the warning is given once, and lapses as the strata fill", {
  set.seed(1)
  data <- data.frame(x = rnorm(12000), g = 1:12)
  data$y <- Surv(rexp(12000, exp(1.5 * data$x)))
  expect_warning(
    fit <- adiht(y ~ x + strata(g), data[1:60, ], "cox", keep = TRUE), "strata"
  )
  expect_silent(partial_fit(fit, data[61:70, ]))
  expect_silent(partial_fit(fit, data[-(1:70), ]))
  expect_null(summary(fit)$misfit)
  peer <- survival::coxph(y ~ x + strata(g), data)
  expect_lt(abs(coef(fit) - coef(peer)) / sqrt(vcov(peer)), 0.5)
})

test_that("a column that follows time is named, alone or with another", {
  set.seed(2)
  data <- data.frame(x = rnorm(500), z = rnorm(500), e = 1)
  data$t <- rweibull(500, 3, 10)
  data <- survival::survSplit(Surv(t, e) ~ ., data, cut = 1:20)
  data$dose <- data$tstart + data$z / 10
  data$both <- data$dose + 9 * data$x
  fit <- function(terms, way = adiht) {
    way(reformulate(terms, quote(Surv(tstart, t, e))), data, "cox", keep = TRUE)
  }
  expect_warning(found <- fit(c("x", "dose")), "`dose` follows time")
  peer <- survival::coxph(Surv(tstart, t, e) ~ x + dose, data)
  expect_ratio(
    read_record(found)$kronecker$caveat$error,
    sqrt(vcov(found)[2, 2] / vcov(peer)[2, 2]), 0.1
  )
  expect_warning(fit("dose", adiht_stream), "`dose` follows time")
  expect_warning(fit(c("x", "both")), "follows time")
  expect_warning(fit(c("x", "I(tstart)")), "tstart.*follows time")
  expect_silent(fit(c("x", "I(dose - tstart)")))
})

test_that("ordinary strata and late entry bring no warning", {
  quiet <- function(formula, data, ...) {
    expect_silent(adiht(formula, data, "cox", keep = TRUE, ...))
  }
  veteran <- survival::veteran
  quiet(Surv(time, status) ~ karno + age + strata(celltype), veteran)
  quiet(Surv(time, status) ~ karno + celltype + strata(celltype), veteran)
  quiet(Surv(time, status) ~ age + sex + strata(inst), survival::lung)
  quiet(Surv(start, stop, event) ~ age + transplant, survival::heart)
  expect_silent(adiht(
    Surv(time, status) ~ karno + age + strata(trt), veteran, "cox",
    penalty = "lasso"
  ))
})
